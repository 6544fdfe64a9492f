package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"bilc/examples"
	"bilc/internal/format/resultfile"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// command prepares a program to run as a user would run it. TestMain has put bilc on PATH.
func command(t *testing.T, name string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Env = append(os.Environ(), "BILC_HIGHS="+testenv.HiGHS(t), "BILC_NO_INSTALL=1")
	return cmd
}

// A printedResult is what a script reads from --json.
type printedResult struct {
	Format                int
	Status                models.Status
	Objective, Bound, Gap resultfile.Number
	Verified              bool
}

func decodeResult(t *testing.T, text []byte) printedResult {
	t.Helper()
	var result printedResult
	if err := json.Unmarshal(text, &result); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return result
}

// expectSolve solves a model and compares its status, exit code and objective.
func expectSolve(t *testing.T, status models.Status, objective string, args ...string) {
	t.Helper()
	t.Parallel()
	var stdout, stderr bytes.Buffer
	cmd := command(t, "bilc", append([]string{"solve", "--json"}, args...)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err := cmd.Run()
	code := exitOK
	if status != models.Optimal {
		code = exitNoOptimum
	}
	if cmd.ProcessState.ExitCode() != code {
		t.Fatalf("got %v, want exit code %d\n%s", err, code, &stderr)
	}
	got := decodeResult(t, stdout.Bytes())
	if got.Status != status {
		t.Fatalf("the status is %s, want %s", got.Status, status)
	}
	if status != models.Optimal {
		if !strings.Contains(stderr.String(), string(status)+": ") {
			t.Errorf("standard error gives no reason: %q", &stderr)
		}
		return
	}
	want, err := strconv.ParseFloat(objective, 64)
	if err != nil {
		t.Fatal(err)
	}
	if !(math.Abs(float64(got.Objective)-want) <= 1e-7*max(1, math.Abs(want))) || got.Gap != 0 || !got.Verified {
		t.Errorf("got %+v, want a verified %s with no gap", got, objective)
	}
}

// modelAndData is the arguments for a row of a table of models.
func modelAndData(folder, model, data string) []string {
	args := []string{filepath.Join(folder, model)}
	if data != "" {
		args = append(args, "--data", filepath.Join(folder, data))
	}
	return args
}

func TestExamplesGiveTheirKnownAnswers(t *testing.T) {
	folder := testenv.Root(t, "examples")
	untested, _ := fs.Glob(examples.Files, "*")
	for _, row := range testenv.Rows(t, filepath.Join(folder, "expected.tsv")) {
		untested = slices.DeleteFunc(untested, func(name string) bool {
			stem := strings.TrimSuffix(row["model"], ".bilevel")
			return name == row["model"] || name == cmp.Or(row["data"], stem+".json") || name == stem+".xlsx"
		})
		t.Run(cmp.Or(row["data"], row["model"]), func(t *testing.T) {
			expectSolve(t, models.Optimal, row["objective"], modelAndData(folder, row["model"], row["data"])...)
		})
	}
	if len(untested) > 0 {
		t.Errorf("examples/expected.tsv has no row for %v", untested)
	}
}

func TestExpectedModels(t *testing.T) {
	folder := testenv.Root(t, "testdata/models")
	for _, row := range testenv.Rows(t, filepath.Join(folder, "expected.tsv")) {
		t.Run(cmp.Or(row["data"], row["model"]), func(t *testing.T) {
			expectSolve(t, models.Optimal, row["objective"], modelAndData(folder, row["model"]+".bilevel", row["data"])...)
		})
	}
}

func TestExpectedCases(t *testing.T) {
	folder := testenv.Root(t, "testdata/cases")
	for _, row := range testenv.Rows(t, filepath.Join(folder, "expected.tsv")) {
		algorithms := algorithmNames
		if row["needs"] != "pricing" {
			algorithms = algorithms[:1]
		}
		for _, algorithm := range algorithms {
			t.Run(row["case"]+"/"+algorithm, func(t *testing.T) {
				model := filepath.Join(folder, row["case"]+".bilevel")
				expectSolve(t, models.Status(row["status"]), row["objective"], model, "--algorithm", algorithm)
			})
		}
	}
}

// The thesis's algorithms take seconds on all but the tiny markets, so the benchmark runs the rest.
func TestExpectedMarkets(t *testing.T) {
	folder := testenv.Root(t, "testdata")
	for _, row := range testenv.Rows(t, filepath.Join(folder, "markets", "expected.tsv")) {
		if row["optimum"] == "" {
			continue
		}
		algorithms := algorithmNames[:1]
		if strings.HasPrefix(row["market"], "tiny") {
			algorithms = algorithmNames
		}
		for _, algorithm := range algorithms {
			t.Run(row["market"]+"/"+algorithm, func(t *testing.T) {
				args := modelAndData(folder, "models/"+row["model"]+".bilevel", "markets/"+row["market"]+".json")
				expectSolve(t, models.Optimal, row["optimum"], append(args, "--algorithm", algorithm)...)
			})
		}
	}
}
