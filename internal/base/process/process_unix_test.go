//go:build unix

package process

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// stopOnceReady runs a script, and ends its context once it has made the file "ready".
func stopOnceReady(t *testing.T, script string, ending Ending) (string, error) {
	t.Helper()
	cmd := exec.Command("sh", "-c", script)
	cmd.Dir = t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		for ctx.Err() == nil {
			if _, err := os.Stat(filepath.Join(cmd.Dir, "ready")); err == nil {
				return
			}
			time.Sleep(time.Millisecond)
		}
	}()
	return Run(ctx, cmd, func() Ending { return ending })
}

func TestAProgramMayFinishItsAnswer(t *testing.T) {
	log, err := stopOnceReady(t, `trap 'echo saved; exit 0' INT; : > ready; while :; do :; done`, Ending{Interrupt: true, Grace: time.Minute})
	if err != nil || log != "saved\n" {
		t.Errorf("got %q, %v", log, err)
	}
}

func TestADeafProgramIsKilled(t *testing.T) {
	log, err := stopOnceReady(t, `trap '' INT; echo so far >&2; : > ready; sleep 600`, Ending{Interrupt: true})
	if err == nil || log != "so far\n" {
		t.Errorf("got %q, %v", log, err)
	}
}

func TestTailIsShortAndPrintable(t *testing.T) {
	got := Tail(strings.Repeat("early\n", 50) + "\n\x1b[1mlast\n")
	if strings.Count(got, "\n") != 12 || !strings.HasSuffix(got, "  |  [1mlast") {
		t.Errorf("got %q", got)
	}
}
