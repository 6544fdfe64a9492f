package study

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"bilc/internal/testkit/testenv"
	"bilc/lang"
)

var names = Names{Algorithms: []string{"auto", "a0", "a1", "a2"}, Solvers: []string{"highs", "cbc"}}

// TestMain doubles as a bilc whose answers go by the value that is set for n.
func TestMain(m *testing.M) {
	if len(os.Args) < 2 || os.Args[1] != "solve" {
		os.Exit(m.Run())
	}
	flag := func(prefix string) string {
		i := slices.IndexFunc(os.Args, func(arg string) bool { return strings.HasPrefix(arg, prefix) })
		return strings.TrimPrefix(os.Args[i], prefix)
	}
	answer := func(status, objective string) {
		fmt.Printf(`{"status": %q, "objective": %s, "verified": %t, "values": {"x": %[2]s}}`, status, objective, objective != "null")
	}
	switch n := flag("--set=n="); filepath.Base(flag("--data=")) + " " + n {
	case "b.json 2":
		fmt.Fprintln(os.Stderr, "the <solver> crashed")
		os.Exit(5)
	case "b.json 3":
		answer("unknown", "null")
		os.Exit(4)
	case "c.json 3":
		answer("feasible", "2")
	case "a.json 4":
		answer("optimal", flag("--algorithm=a"))
	case "a.json 5":
		_ = os.WriteFile(flag("--data=")+".started", nil, 0o666)
		time.Sleep(time.Hour)
	default:
		answer("optimal", n+"0")
	}
}

const model = `param n
param unit default 1
leader l { var x >= 0, <= n  maximize gain: unit * x }`

// prepare writes a plan into a folder, beside a model and the data a.json to c.json.
func prepare(t *testing.T, dir, plan string) (*Study, error) {
	t.Helper()
	for name, text := range map[string]string{
		"plan.toml": plan, "m.bilevel": model, "a.json": `{"n": 1}`, "b.json": `{"n": 2}`, "c.json": `{"n": 3}`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return open(t, filepath.Join(dir, "plan.toml"))
}

func open(t *testing.T, path string) (*Study, error) {
	t.Helper()
	plan, err := ReadPlan(path, names)
	if err != nil {
		return nil, err
	}
	return plan.Prepare(t.Context())
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func options() Options { return Options{Program: os.Args[0], Jobs: 4, OnProgress: func(Progress) {}} }

func sweepOver(values string) string {
	return "model = 'm.bilevel'\ndata = '*.json'\ntrack = 'x'\n[[sweep]]\nset = 'n'\nvalues = " + values + "\n"
}

func squeezed(t *testing.T, path string) string {
	t.Helper()
	return strings.Join(strings.Fields(string(must(os.ReadFile(path))(t))), " ")
}

func TestNoRunIsDroppedUnannounced(t *testing.T) {
	dir := t.TempDir()
	out := filepath.Join(dir, "out")
	folder := must(must(prepare(t, dir, sweepOver("[1, 2, 3]")))(t).Open(out))(t)
	if got, want := must(folder.Work(t.Context(), options()))(t), (Progress{Total: 9, Done: 9, Stopped: 2, Failed: 1}); got != want {
		t.Errorf("progress %+v, want %+v", got, want)
	}
	must(folder.Summarise())(t)
	for file, wants := range map[string][]string{
		"summary.md": {
			"9 runs: 6 optimal, 1 stopped with a solution, 1 stopped with none, 1 failed.",
			"| 1 | auto | 3 optimal | 10 | 0 | baseline |",
			"| 2 | auto | 2 optimal, 1 failed | 20 (2 of 3) | 0 | +100.0% ± 0.0 (2 of 3) |",
			"| 16 (2 of 3) | 19.8 | +60.0% ± 140.0, unproven (2 of 3) | – | 16 (2 of 3) |",
			"| 3 | auto | 3 | 2 | ≥ ",
			`| 2 | b.json | auto | failed: exit status 5: the \<solver\> crashed |`,
		},
		"summary.html": {"the &lt;solver&gt; crashed", "<svg"},
		"runs.csv":     {"plan,b.json,,auto,auto,,,1,2,failed,,", "plan,c.json,,auto,auto,,,1,3,feasible,2,"},
	} {
		text := squeezed(t, filepath.Join(out, file))
		for _, want := range wants {
			if !strings.Contains(text, want) {
				t.Errorf("%s lacks %q", file, want)
			}
		}
	}

	again := options()
	if got := must(folder.Work(t.Context(), again))(t); got.Before != 9 || got.Failed != 1 {
		t.Errorf("a second time: %+v, want nothing run", got)
	}
	again.RetryFailed = true
	if got := must(folder.Work(t.Context(), again))(t); got.Before != 8 {
		t.Errorf("a retry: %+v, want one run", got)
	}
	if err := os.Truncate(filepath.Join(out, folder.study.runs[0].file()), 20); err != nil {
		t.Fatal(err)
	}
	if got := must(folder.Work(t.Context(), options()))(t); got.Before != 8 || got.Done != 9 {
		t.Errorf("with a damaged result: %+v, want one run", got)
	}
}

func TestProofsThatDisagreeAreReported(t *testing.T) {
	dir := t.TempDir()
	study := must(prepare(t, dir, sweepOver("4")+"[solve]\nalgorithms = ['a1', 'a2']"))(t)
	folder := must(study.Open(filepath.Join(dir, "out")))(t)
	must(folder.Work(t.Context(), options()))(t)
	want := []string{"plan, a.json, n 4: a1 proves 1, but a2 proves 2"}
	if diff := cmp.Diff(want, must(folder.Summarise())(t).Contradictions); diff != "" {
		t.Error(diff)
	}
}

func TestARunThatIsInterruptedLeavesNoResult(t *testing.T) {
	dir := t.TempDir()
	folder := must(must(prepare(t, dir, sweepOver("[1, 5]")))(t).Open(filepath.Join(dir, "out")))(t)
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		defer interrupt()
		for ctx.Err() == nil {
			if _, err := os.Stat(filepath.Join(dir, "a.json.started")); err == nil {
				return
			}
			time.Sleep(5 * time.Millisecond)
		}
	}()
	o := options()
	o.Jobs = 1
	progress, err := folder.Work(ctx, o)
	kept := must(os.ReadDir(filepath.Join(dir, "out", runsFolder)))(t)
	if !errors.Is(err, context.Canceled) || progress.Done != 3 || len(kept) != 3 {
		t.Errorf("error %v, progress %+v and %d results, want the 3 before the interruption", err, progress, len(kept))
	}
}

func TestDataThatChangesStopsTheStudy(t *testing.T) {
	dir := t.TempDir()
	folder := must(must(prepare(t, dir, sweepOver("1")))(t).Open(filepath.Join(dir, "out")))(t)
	must(0, os.WriteFile(filepath.Join(dir, "b.json"), []byte(`{"n": 7}`), 0o666))(t)
	o := options()
	o.Jobs = 1
	if progress, err := folder.Work(t.Context(), o); progress.Done != 1 || !strings.Contains(fmt.Sprint(err), "b.json changed during the study") {
		t.Errorf("progress %+v, error %v", progress, err)
	}
}

func TestShardsSplitTheRunsEvenly(t *testing.T) {
	study := must(prepare(t, t.TempDir(), sweepOver("[1, 2, 3, 4, 5]")))(t)
	for _, count := range []int{1, 4, 20} {
		seen := map[*run]int{}
		for index := 1; index <= count; index++ {
			share := study.share(Shard{index, count})
			if len(share) < 15/count || len(share) > (15+count-1)/count {
				t.Errorf("shard %d/%d has %d of 15 runs", index, count, len(share))
			}
			for _, r := range share {
				seen[r]++
			}
		}
		if len(seen) != 15 || slices.Max(slices.Collect(maps.Values(seen))) != 1 {
			t.Errorf("%d shards don't have each run once", count)
		}
	}
}

func TestAFolderTakesOnlyItsOwnPlan(t *testing.T) {
	out, plan := filepath.Join(t.TempDir(), "out"), sweepOver("[1, 2]")
	must(must(prepare(t, t.TempDir(), plan))(t).Open(out))(t)
	must(must(prepare(t, t.TempDir(), "# moved\ntitle = 'Renamed'\n"+sweepOver("[2, 1.0]")))(t).Open(out))(t)

	dir := t.TempDir()
	others := []*Study{
		must(prepare(t, dir, sweepOver("[1, 3]")))(t),
		must(prepare(t, dir, plan+"[solve]\ntime-limit = 5"))(t),
	}
	for file, text := range map[string]string{"b.json": `{"n": 7}`, "m.bilevel": strings.Replace(model, "maximize", "minimize", 1)} {
		must(prepare(t, dir, plan))(t)
		must(0, os.WriteFile(filepath.Join(dir, file), []byte(text), 0o666))(t)
		others = append(others, must(open(t, filepath.Join(dir, "plan.toml")))(t))
	}
	for i, other := range others {
		if _, err := other.Open(out); err == nil || !strings.Contains(err.Error(), "made by a different plan") {
			t.Errorf("plan %d: %v", i, err)
		}
	}
	if _, err := others[0].Open(dir); err == nil || !strings.Contains(err.Error(), "holds other files") {
		t.Errorf("a folder of other files: %v", err)
	}
	must(0, os.WriteFile(filepath.Join(out, manifestFile), []byte(`{"format": 2, "plan": []}`), 0o666))(t)
	if _, err := others[0].Open(out); err == nil || !strings.Contains(err.Error(), "a later release") {
		t.Errorf("a later format: %v", err)
	}
}

// Never change testdata/format1: it stands for the folders that users keep.
func TestAStoredFolderResumes(t *testing.T) {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/format1")))(t)
	readRuns := func() (rows []map[string]string) {
		records := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(filepath.Join(dir, "out", "runs.csv")))(t)))).ReadAll())(t)
		for _, record := range records[1:] {
			rows = append(rows, map[string]string{})
			for i, cell := range record {
				rows[len(rows)-1][records[0][i]] = cell
			}
		}
		return rows
	}
	stored := readRuns()
	folder := must(must(open(t, filepath.Join(dir, "plan.toml")))(t).Open(filepath.Join(dir, "out")))(t)
	if got := must(folder.Work(t.Context(), Options{OnProgress: func(Progress) {}}))(t); got.Before != len(stored) {
		t.Errorf("%+v, want all %d runs found", got, len(stored))
	}
	must(folder.Summarise())(t)
	rewritten := readRuns()
	for _, row := range rewritten { // a later release may add columns
		maps.DeleteFunc(row, func(heading, _ string) bool { _, old := stored[0][heading]; return !old })
	}
	if diff := cmp.Diff(stored, rewritten); diff != "" {
		t.Error(diff)
	}
}

func TestFaultyPlans(t *testing.T) {
	const top = "model = 'm.bilevel'\ndata = 'a.json'\n"
	const generate = "model = 'm.bilevel'\n[generate]\n"
	for plan, want := range map[string]string{
		"":                                "plan.toml: error: the plan names no model",
		"model = m.bilevel":               "plan.toml:1:9: error:",
		"format = 2":                      "needs a later release",
		"model = 'no.bilevel'":            "plan.toml:1:1: error: can't read",
		"model = ['m.bilevel', 'a.json']": "model takes one value",
		"include = 'plan.toml'":           "includes itself",
		"include = 'a.json'":              "a.json:1:1: error:",
		"model = 'm.bilevel'":             "in the study of m",
		top + "sweeps = 1":                "did you mean sweep?",
		top + "sweep = 1":                 "sweep must be a table",
		top + "with = '*.csv'":            "no file matches",
		top + "set = 'm=1'":               "--set",
		top + "track = 'y'":               "plan.toml:3:1: error: there is no y to track",

		top + "[[solve]]\n[[solve]]\n  time-limit = -1":     "plan.toml:5:3: error: time-limit must be a number of seconds above 0",
		top + "[solve]\nalgorithms = ['a3']":                "choose from auto, a0, a1, a2",
		top + "[solve]\nalgorithms = []":                    "algorithms is empty",
		top + "[solve]\nalgorithms = ['a1', 'A1']":          "already solves with a1",
		top + "[solve]\nthreads = 1.5":                      "threads must be a whole number, 1 or more",
		top + "[solve]\ngap = true":                         "takes numbers, or text in quotes",
		top + "[solve]\nsolvers = 'cbc'\ncpu-limit = 1":     "can't count the time of the program cbc",
		top + "[sweep]\nvalues = [1]":                       "plan.toml:3:1: error: a sweep has one of the keys",
		top + "[sweep]\nset = 'n'":                          "the sweep has no values",
		top + "[sweep]\nset = 'n'\nvalues = [1, 1.0]":       "values has 1 twice",
		top + "[sweep]\nset = 'n'\nvalues = [1, 'x']":       "in the study of a.json, n x",
		top + "[sweep]\nset = 'n'\nvalues = 1\nbaseline=2":  "the baseline must be one of",
		top + "[sweep]\nscale = 'n'\nvalues = ['10%']":      "values are factors",
		top + "[sweep]\nscale = 'units'\nvalues = 2":        "plan.toml:4:1: error:",
		top + "[sweep]\nscale = 'unit'\nvalues = 2":         "the data gives unit no numbers to scale",
		top + "[sweep]\nwith = ['none', 'no.json']":         "can't read",
		top + "[sweep]\ngenerate = 'clients'\nvalues = [1]": "no [generate] table",
		top + "[generate]\nclass = 'tiny'":                  "a plan has data or one [generate] table",

		generate:                                     "names no class",
		generate + "class = 'big'":                   `plan.toml:3:1: error: there is no class of market "big"`,
		generate + "class = 'tiny'\nclients = 0":     "plan.toml:4:1: error: clients must be",
		generate + "class = 'tiny'\nseeds = 10":      `write "1-10" for that many markets`,
		generate + "class = 'tiny'\nseeds = '3-1'":   "rising ranges",
		generate + "class = 'A'\nseeds = [2, '1-3']": "a seed is listed twice",
		generate + "class = 'A'\nseeds = '1-150000'\n[solve]\nalgorithms = ['a0', 'a1']": "the limit is 200000",
	} {
		_, err := prepare(t, t.TempDir(), plan)
		if _, placed := errors.AsType[lang.Diagnostics](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("the plan\n%s\ngives %v\nwant %q", plan, err, want)
		}
	}
}

func TestExamplePlansAreSound(t *testing.T) {
	root := testenv.Root(t, "examples/studies")
	for _, name := range must(fs.Glob(os.DirFS(root), "*.toml"))(t) {
		study := must(open(t, filepath.Join(root, name)))(t)
		if len(study.Warnings) > 0 {
			t.Errorf("%s: %v", name, study.Warnings)
		}
		if name != "thesis.toml" {
			continue
		}
		tables := map[string]*part{}
		for _, p := range study.parts {
			tables[p.name] = p
		}
		for _, n := range []int{1, 2, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19} {
			if tables[fmt.Sprintf("table-5.%02d", n)] == nil {
				t.Fatalf("table 5.%d has no plan", n)
			}
		}
		if a, b := tables["table-5.07"], tables["table-5.11"]; !slices.Equal(a.runs[a.baseline()][0], b.runs[b.baseline()][0]) {
			t.Error("two tables don't share their runs on the base set")
		}
	}
}

func FuzzPlan(f *testing.F) {
	f.Add(sweepOver("[1, 2]") + "[[solve]]\nalgorithms = ['a1']\ngap = 0.1")
	f.Add("model = '.'\n[generate]\nclass = 'base'\nseeds = ['1-3']\n[sweep]\ngenerate = 'mix'\nvalues = ['1:2:3']\nbaseline = '1:2:3'")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsAny(text, `/\`) || strings.Contains(text, "..") { // stay in the test's own folder
			t.Skip()
		}
		r := planReader{names: names}
		top, err := parseTable(filepath.Join("testdata", "format1", "fuzz.toml"), []byte(text), &r.faults)
		var plan *Plan
		if err == nil {
			plan, err = r.plan(top)
		}
		if err != nil {
			if err.Error() == "" {
				t.Error("a fault has no message")
			}
			return
		}
		for _, e := range plan.experiments {
			if p, _ := newPart(e); e.baseline() >= len(p.cases) {
				t.Errorf("the baseline is case %d of %d", e.baseline(), len(p.cases))
			}
		}
	})
}
