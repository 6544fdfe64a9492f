// Package measure runs whole processes and sums up what they cost.
package measure

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"

	"bilc/internal/base/process"
)

// A Command is a program to run.
type Command struct {
	Path string
	Args []string
	Dir  string // the working folder; the caller's if empty
	// Watch, if set, is given each line of standard error as it comes, with the seconds since the start.
	Watch func(line string, seconds float64)
}

// A Usage is what a process printed and what it cost.
type Usage struct {
	Stdout, Stderr []byte
	ExitCode       int // -1 after a signal
	// Failure is nil if the exit code was 0. Otherwise it holds the process's last words.
	Failure             error
	Seconds, CPUSeconds float64
	// PeakBytes is the peak resident memory, or 0 where the system doesn't tell.
	// Linux counts at least the caller's own.
	PeakBytes int64
}

// patience is how long an interrupted process has before it is killed.
const patience = 5 * time.Second

// Run runs a command to its end, and interrupts it if the context ends. An error means that it
// couldn't be started.
func Run(ctx context.Context, c Command) (Usage, error) {
	cmd := exec.CommandContext(ctx, c.Path, c.Args...)
	cmd.Dir, cmd.WaitDelay = c.Dir, patience
	cmd.Cancel = func() error {
		if cmd.Process.Signal(os.Interrupt) == nil {
			return nil
		}
		return cmd.Process.Kill() // Windows can't interrupt
	}
	// The child's life is tied to the thread that starts it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	cmd.SysProcAttr = process.EndWithParent(syscall.SIGTERM)

	start := time.Now()
	stdout, stderr := &bytes.Buffer{}, &recorder{watch: c.Watch, start: start}
	cmd.Stdout, cmd.Stderr = stdout, stderr
	err := cmd.Run()
	state := cmd.ProcessState
	if state == nil {
		return Usage{}, err
	}
	usage := Usage{
		Stdout: stdout.Bytes(), Stderr: stderr.text,
		ExitCode:   state.ExitCode(),
		Seconds:    time.Since(start).Seconds(),
		CPUSeconds: (state.UserTime() + state.SystemTime()).Seconds(),
		PeakBytes:  peakBytes(state),
	}
	if !state.Success() {
		usage.Failure = failure(state, usage.Stderr)
	}
	return usage, nil
}

func failure(state *os.ProcessState, stderr []byte) error {
	const kept = 12
	lines := strings.Split(string(bytes.TrimSpace(stderr)), "\n")
	if words := strings.Join(lines[max(0, len(lines)-kept):], "\n"); words != "" {
		return fmt.Errorf("%s: %s", state, words)
	}
	return errors.New(state.String())
}

// A recorder keeps what is written to it, and shows each line to a watcher once it is complete.
type recorder struct {
	text  []byte
	shown int
	watch func(line string, seconds float64)
	start time.Time
}

func (r *recorder) Write(p []byte) (int, error) {
	r.text = append(r.text, p...)
	for {
		line, _, complete := bytes.Cut(r.text[r.shown:], []byte("\n"))
		if !complete || r.watch == nil {
			return len(p), nil
		}
		r.shown += len(line) + 1
		r.watch(string(line), time.Since(r.start).Seconds())
	}
}
