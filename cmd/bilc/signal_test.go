//go:build unix

package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func TestSignalKeepsTheBestSolution(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			output := filepath.Join(t.TempDir(), "result.json")
			cmd := command(t, "bilc", "solve", testenv.Root(t, "testdata/models/mpatron.bilevel"),
				"--data", testenv.Root(t, "testdata/markets/week-1.json"), "--threads", "1", "--json", "--output", output)
			var stdout bytes.Buffer
			cmd.Stdout = &stdout
			pipe, err := cmd.StderrPipe()
			if err == nil {
				err = cmd.Start()
			}
			if err != nil {
				t.Fatal(err)
			}

			solved := regexp.MustCompile(`^ *[0-9.]+ s  best [0-9]`)
			for lines := bufio.NewScanner(pipe); lines.Scan() && !solved.MatchString(lines.Text()); {
				t.Log(lines.Text())
			}
			if err := cmd.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			rest, _ := io.ReadAll(pipe)
			if err := cmd.Wait(); err != nil || !strings.Contains(string(rest), "Interrupted") {
				t.Fatalf("ended with %v, and said %q", err, rest)
			}

			if got := decodeResult(t, stdout.Bytes()); got.Status != models.Feasible || !got.Verified {
				t.Errorf("got %+v, want a verified solution", got)
			}
			if written, err := os.ReadFile(output); err != nil || !bytes.Equal(written, stdout.Bytes()) {
				t.Errorf("the file differs from what was printed (%v)", err)
			}
		})
	}
}

// Opening a pipe that nobody writes to blocks for ever, as a lost network drive may.
func TestTimeLimitCoversReading(t *testing.T) {
	model := filepath.Join(t.TempDir(), "stuck.bilevel")
	if err := syscall.Mkfifo(model, 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := command(t, "bilc", "solve", model, "--time-limit", "0.1", "--json")
	stdout, err := cmd.Output()
	if got := decodeResult(t, stdout); got.Status != models.Unknown || cmd.ProcessState.ExitCode() != exitNoSolution {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestAnInterruptEndsAWaitForInput(t *testing.T) {
	for _, name := range []string{"fmt", "check"} {
		cmd := command(t, "bilc", name, "-")
		stdin, err := cmd.StdinPipe()
		if err := errors.Join(err, cmd.Start()); err != nil {
			t.Fatal(err)
		}
		// More than a pipe holds, so the command is reading by the time that this returns.
		_, err = stdin.Write(bytes.Repeat([]byte("\n"), 1<<20))
		if err := errors.Join(err, cmd.Process.Signal(syscall.SIGINT)); err != nil {
			t.Fatal(err)
		}
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitNoSolution {
			t.Errorf("%s ended with %v", name, err)
		}
	}
}
