package main

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func TestExpectedAdditions(t *testing.T) { solveEach(t, testenv.Root(t, "testdata/additions")) }

func TestPublishedQuadraticProblems(t *testing.T) {
	solveEach(t, testenv.Shared(t, "public/quadratic"))
}

func TestFaultsOfTheFirstRelease(t *testing.T) { followRows(t, "testdata/faults") }

func solveEach(t *testing.T, folder string) {
	t.Helper()
	for _, row := range testenv.Rows(t, filepath.Join(folder, "expected.tsv")) {
		t.Run(row["case"], func(t *testing.T) {
			if row["needs"] == "nonconvex" {
				testenv.Named(t, "scip")
			}
			args := append(strings.Fields(row["flags"]), filepath.Join(folder, row["case"]+".bilevel"))
			if row["status"] == "refused" {
				expectRefusal(t, args...)
			} else {
				expectSolve(t, models.Status(row["status"]), row["objective"], args...)
			}
		})
	}
}

// expectRefusal wants a place in the model and a remedy.
func expectRefusal(t *testing.T, args ...string) {
	t.Helper()
	t.Parallel()
	cmd := command(t, "bilc", append([]string{"solve"}, args...)...)
	output, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != 1 || !regexp.MustCompile(`(?s)\.bilevel:\d+:\d+: error: .*hint: `).Match(output) {
		t.Errorf("got exit code %d, want a refusal:\n%s", cmd.ProcessState.ExitCode(), output)
	}
}
