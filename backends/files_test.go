package backends_test

import (
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"bilc/backends"
	"bilc/internal/base/safefile"
	"bilc/internal/format/mipfile"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// A reader is a solver's program, run on a file as a user would and with none of bilc's drivers.
type reader struct {
	solver, program string
	args            func(file string) []string
	// optimum finds the optimal value in the log and the file "out", if there is one.
	optimum string
}

var readers = []reader{
	{"highs-cli", "highs", func(file string) []string {
		return []string{file, "--options_file", "gap.txt", "--solution_file", "out"}
	},
		`Model status\nOptimal\n(?s:.*?)Objective (\S+)`},
	{"scip", "scip", func(file string) []string { return []string{"-f", file} },
		`\[optimal solution found\](?s:.*?)Primal Bound +: (\S+)`},
	{"cbc", "cbc", func(file string) []string { return []string{file, "-solve", "-solution", "out"} },
		`(?m)^Optimal - objective value (\S+)\n *\d+ `},
	{"glpk", "glpsol", func(file string) []string {
		return []string{map[string]string{".lp": "--lp", ".mps": "--freemps"}[filepath.Ext(file)], file, "-w", "out"}
	}, `(?m)^s (?:mip \d+ \d+ o|bas \d+ \d+ f f) (\S+)`},
}

// checkFile fails unless the file has that optimum, or has none if it is NaN.
func (r reader) checkFile(t *testing.T, path string, sense models.Sense, want float64) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), r.program, r.args(path)...)
	cmd.Dir = t.TempDir()
	save(filepath.Join(cmd.Dir, "gap.txt"), "mip_rel_gap = 0\nmip_heuristic_run_feasibility_jump = false\n")
	log, err := cmd.CombinedOutput()
	out, _ := os.ReadFile(filepath.Join(cmd.Dir, "out"))
	got := math.NaN()
	if match := regexp.MustCompile(r.optimum).FindSubmatch(append(log, out...)); match != nil {
		got = parse(string(match[1]))
		if filepath.Ext(path) == ".mps" {
			got *= sense.Sign()
		}
	}
	complaint := regexp.MustCompile(`(?i)syntax error|read with [1-9]|invalid|error reading|default (row|column) names`).Match(log)
	understood := !math.IsNaN(got) || regexp.MustCompile(`(?i)infeasible|unbounded|has no \w* ?feasible`).Match(log)
	if err != nil || complaint || !understood || !near(got, want) && (!math.IsNaN(got) || !math.IsNaN(want)) {
		text := must(os.ReadFile(path))
		t.Errorf("%s gives %v, want %v (%v)\n%s\n%s", r.program, got, want, err, text[:min(len(text), 4000)], log)
	}
}

func forEachReader(t *testing.T, test func(t *testing.T, r reader, format mipfile.Format)) {
	for _, r := range readers {
		for _, format := range []mipfile.Format{mipfile.LP, mipfile.MPS} {
			t.Run(r.solver+string(format), func(t *testing.T) {
				t.Parallel()
				testenv.Named(t, r.solver)
				test(t, r, format)
			})
		}
	}
}

func (r reader) checkMIP(t *testing.T, mip *models.MIP, format mipfile.Format, status backends.Status, objective float64) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model"+string(format))
	must(0, safefile.Write(path, func(w io.Writer) error { return must(mipfile.New(mip)).Write(w, format) }))
	if status != backends.Optimal {
		objective = math.NaN()
	}
	r.checkFile(t, path, mip.Sense, objective)
}

func TestFilesOfKnownMIPs(t *testing.T) {
	repeated := maximise(0, columns{integer("n", 0, 99, 1)}, models.Row{Lower: -inf, Upper: 10, Terms: []models.Term{{Coef: 2}, {Coef: 3}}})
	forEachReader(t, func(t *testing.T, r reader, format mipfile.Format) {
		for _, c := range append(knownMIPs(), knownMIP{"a column twice in a row", repeated, backends.Optimal, 2}) {
			t.Run(c.name, func(t *testing.T) { r.checkMIP(t, &c.mip, format, c.status, c.objective) })
		}
	})
}

func TestFilesOfRandomMIPsWithAwkwardNames(t *testing.T) {
	forEachReader(t, func(t *testing.T, r reader, format mipfile.Format) {
		solver, names := testenv.Named(t, "highs"), awkwardNames()
		for seed := range uint64(12) {
			random := rand.New(rand.NewPCG(seed, 3))
			mip := randomMIP(random)
			first := random.IntN(len(names)) // neighbours in the list tend to clash once cleaned
			pick := func() string { return names[(first+random.IntN(8))%len(names)] }
			mip.Name = pick()
			for j := range mip.Columns {
				mip.Columns[j].Name = pick()
				mip.Columns[j].Upper += whole(random, -2, 2) / 3
			}
			for i := range mip.Rows {
				mip.Rows[i].Name = pick()
			}
			want := solve(t, solver, mip)
			r.checkMIP(t, mip, format, want.Status, want.Objective)
		}
	})
}
