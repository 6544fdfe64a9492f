// Package process runs other programs so that neither they nor their children outlive bilc.
package process

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// An Ending says how a program is stopped once the context has ended.
type Ending struct {
	Interrupt bool          // ask it to stop, as Ctrl-C would
	Grace     time.Duration // then wait this long before killing it
}

// Run runs a command to its end, with both its outputs going to a file in its working folder, and
// returns that log. If the context ends first, ending is asked what to do.
func Run(ctx context.Context, cmd *exec.Cmd, ending func() Ending) (string, error) {
	// A pipe would be held open by any child that the program leaves running.
	log, err := os.Create(filepath.Join(cmd.Dir, "log.txt"))
	if err != nil {
		return "", err
	}
	defer func() { _ = log.Close() }()
	cmd.Stdout, cmd.Stderr = log, log
	err = supervise(ctx, cmd, ending)
	text, _ := os.ReadFile(log.Name()) // with no log there is just less to say
	return strings.ReplaceAll(string(text), "\r\n", "\n"), err
}

// Kill is the ending of a program that has nothing to save.
func Kill() Ending { return Ending{} }

func supervise(ctx context.Context, cmd *exec.Cmd, ending func() Ending) error {
	// Linux ties a child's life to the thread that started it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	isolate(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	defer killGroup(cmd.Process)
	done := make(chan error, 1)
	go func() { done <- cmd.Wait() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	end := ending()
	if end.Interrupt {
		interruptGroup(cmd.Process)
	}
	select {
	case err := <-done:
		return err
	case <-time.After(end.Grace):
	}
	killGroup(cmd.Process)
	return <-done
}

// Tail is the end of a log, indented for an error message.
func Tail(log string) string {
	const lines, width = 12, 200
	var kept []string
	for line := range strings.Lines(strings.ToValidUTF8(log, "?")) {
		line = strings.TrimRight(strings.Map(printable, line), " ")
		if line != "" {
			kept = append(kept, "  | "+strings.ToValidUTF8(line[:min(len(line), width)], ""))
		}
	}
	if len(kept) == 0 {
		return "  it printed nothing"
	}
	return "  its log ends:\n" + strings.Join(kept[max(len(kept)-lines, 0):], "\n")
}

func printable(r rune) rune {
	if r < ' ' {
		return ' '
	}
	return r
}
