package measure

import (
	"context"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"
)

// TestMain doubles as the program that is measured.
func TestMain(m *testing.M) {
	switch os.Args[len(os.Args)-1] {
	case "fail":
		fmt.Print("half an answer")
		fmt.Fprintln(os.Stderr, "out of luck")
		os.Exit(3)
	case "linger":
		fmt.Fprintln(os.Stderr, "ready")
		time.Sleep(time.Hour)
	}
	os.Exit(m.Run())
}

func TestAFailureKeepsItsLastWords(t *testing.T) {
	usage, err := Run(t.Context(), Command{Path: os.Args[0], Args: []string{"fail"}})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(usage.Failure); got != "exit status 3: out of luck" || string(usage.Stdout) != "half an answer" {
		t.Errorf("failure %q, output %q", got, usage.Stdout)
	}
	if _, err := Run(t.Context(), Command{Path: t.TempDir()}); err == nil {
		t.Error("a folder was run")
	}
}

func TestAWatcherCanInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	usage, err := Run(ctx, Command{
		Path: os.Args[0], Args: []string{"linger"},
		Watch: func(line string, _ float64) {
			if line == "ready" {
				cancel()
			}
		},
	})
	if err != nil || usage.Failure == nil {
		t.Errorf("error %v, failure %v", err, usage.Failure)
	}
}

func TestStatistics(t *testing.T) {
	s := Sample{1, 4, 16}
	got := strings.Join([]string{
		Figure(s.Mean(), 3), Figure(s.GeometricMean(), 2), Figure(s.Deviation(), 4), Figure(s[:1].Deviation(), 3),
		Figure(12345.6, 3), Figure(-0.001234, 2), Percent(0.0321), Percent(0), Percent(math.NaN()), Figure(s[:0].Deviation(), 3), Figure(s[:0].GeometricMean(), 3),
	}, " ")
	if want := "7.00 4.0 7.937 – 12346 -0.0012 3.21% 0% – – –"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
