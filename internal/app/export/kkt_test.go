package export_test

import (
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"bilc/internal/app/export"
	"bilc/internal/load"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// expectInSCIP wants the optimum from the file in that format; NaN stands for none.
func expectInSCIP(t *testing.T, b *models.Bilevel, ending string, want float64) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model"+ending)
	if _, err := export.Write(t.Context(), b, export.Request{Form: export.KKT, Path: path}); err != nil {
		t.Fatal(err)
	}
	log, err := exec.CommandContext(t.Context(), testenv.Program(t, "scip"), "-c", "set nlp disable TRUE", "-c", "read "+path, "-c", "optimize", "-c", "quit").Output()
	if err != nil || !strings.Contains(string(log), "problem is solved") {
		t.Fatalf("%v\n%s", err, log)
	}
	got := math.NaN()
	if found := regexp.MustCompile(`(?s)optimal solution found.*Primal Bound +: (\S+)`).FindSubmatch(log); found != nil {
		got, _ = strconv.ParseFloat(string(found[1]), 64)
	}
	if ending == ".mps" {
		want *= b.Leader.Sense.Sign()
	}
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-4*max(1, math.Abs(want)) {
		t.Errorf("SCIP finds %v in the %s file, want %v\n%s", got, ending, want, brute.Dump(b))
	}
}

func TestKKTFormHasTheOptimumOfEnumeration(t *testing.T) {
	for seed := range testenv.Seeds(24) {
		if b := brute.LPFollower(seed); brute.Solve(b).Status != models.Unbounded {
			expectInSCIP(t, b, []string{".lp", ".mps"}[seed/4%2], brute.Solve(b).Objective)
		}
	}
}

func TestKKTFormHoldsDualsSquaresAndGames(t *testing.T) {
	folder := testenv.Root(t, "testdata/additions")
	for _, row := range testenv.Rows(t, filepath.Join(folder, "expected.tsv")) {
		want, err := strconv.ParseFloat(row["objective"], 64)
		if err != nil || !slices.Contains([]string{"duals", "games", "nonconvex"}, row["needs"]) {
			continue
		}
		t.Run(row["case"], func(t *testing.T) {
			b := sample.Open(t, load.Request{Path: filepath.Join(folder, row["case"]+".bilevel")})
			expectInSCIP(t, b, ".lp", want)
			expectInSCIP(t, b, ".mps", want)
		})
	}
}
