package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"bilc/internal/app/audit"
	"bilc/internal/app/explain"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/solution"
	"bilc/internal/load"
	"bilc/internal/render/summary"
	"bilc/internal/testkit/testenv"
	"bilc/internal/verify"
	"bilc/models"
)

var resultForms = []string{"result.json", "result.xlsx", "result"}

// runHere runs a command in this process, which is quicker than starting one.
func runHere(t *testing.T, args ...string) (stdout []byte, code int) {
	t.Helper()
	var out, messages bytes.Buffer
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(&out)
	root.SetErr(&messages)
	code = conclude(root.ExecuteContextC(t.Context()))
	t.Logf("bilc %s: exit code %d\n%s", strings.Join(args, " "), code, &messages)
	return out.Bytes(), code
}

// verdictOn runs bilc verify, and returns the kinds of the faults.
func verdictOn(t *testing.T, model []string, path string) (exact bool, kinds []verify.Kind) {
	t.Helper()
	stdout, code := runHere(t, slices.Concat([]string{"verify", "--json"}, model, []string{path})...)
	var verdict struct {
		Verified, Exact bool
		Faults          []struct{ Kind verify.Kind }
	}
	if err := json.Unmarshal(stdout, &verdict); err != nil || verdict.Verified != (code == exitOK) || code > exitFault {
		t.Fatalf("exit code %d and %v, with:\n%s", code, err, stdout)
	}
	for _, fault := range verdict.Faults {
		kinds = append(kinds, fault.Kind)
	}
	return verdict.Exact, kinds
}

func TestVerifyAcceptsResultsAndRejectsForgeries(t *testing.T) {
	folder := testenv.Root(t, "testdata")
	cases := [][2]string{
		{"models/mpatron.bilevel", "inputs/large-money.json"}, {"models/mpatron.bilevel", "inputs/small-money.json"},
		{"models/mpatron.bilevel", "markets/tiny-1.json"}, {"models/mpatron.bilevel"}, {"models/bakery.bilevel"},
		{"models/knapsack-pricing.bilevel"}, {"models/interdiction.bilevel"}, {"models/tolls.bilevel"},
	}
	for _, row := range testenv.Rows(t, filepath.Join(folder, "cases", "expected.tsv")) {
		if row["status"] == string(models.Optimal) {
			cases = append(cases, [2]string{"cases/" + row["case"] + ".bilevel"})
		}
	}
	tried := map[string]int{}
	for _, c := range cases {
		t.Run(filepath.Base(c[0]+" "+c[1]), func(t *testing.T) {
			model, dir := modelAndData(folder, c[0], c[1]), t.TempDir()
			for _, form := range resultForms {
				path := filepath.Join(dir, form)
				if _, code := runHere(t, append([]string{"solve", "--output", path}, model...)...); code != exitOK {
					t.FailNow()
				}
				if exact, kinds := verdictOn(t, model, path); !exact {
					t.Errorf("%s is not accepted as written: %v", form, kinds)
				}
			}
			b, forgeries := forge(t, model, filepath.Join(dir, resultForms[0]))
			for _, f := range forgeries {
				tried[f.name]++
				for _, form := range resultForms {
					if _, kinds := verdictOn(t, model, f.write(t, b, form)); !slices.Contains(kinds, f.kind) {
						t.Errorf("%s with %s has the faults %v, want %s", form, f.name, kinds, f.kind)
					}
				}
			}
		})
	}
	if !t.Failed() && len(tried) > 0 && len(tried) != 3 {
		t.Errorf("not every forgery was tried: %v", tried)
	}
}

// A forgery is a result that has been tampered with, and the kind of fault that gives it away.
type forgery struct {
	name      string
	kind      verify.Kind
	point     []float64
	objective float64
}

// forge keeps the rest of each forgery consistent, so that only its own fault can give it away.
func forge(t *testing.T, args []string, path string) (*models.Bilevel, []forgery) {
	t.Helper()
	model, err := load.Open(t.Context(), load.Request{Path: args[0], Data: args[min(2, len(args)):]})
	if err != nil {
		t.Fatal(err)
	}
	b := model.Program
	s, err := solution.Read(t.Context(), path, b, solution.Strict)
	if err != nil {
		t.Fatal(err)
	}
	why, err := explain.Explain(t.Context(), oracle.New(b, testenv.Solver(t), 1), s.Point, nil, explain.Everything(b))
	if err != nil {
		t.Fatal(err)
	}
	forgeries := []forgery{{"the objective edited", audit.BadClaim, s.Point, s.Objective + 1e-3*math.Max(math.Abs(s.Objective), 1)}}
	edit := func(name string, first int, values ...float64) {
		point := slices.Clone(s.Point)
		copy(point[first:], values)
		forgeries = append(forgeries, forgery{name, verify.BadAnswer, point, b.Leader.Objective.Value(point)})
	}
	if i := slices.IndexFunc(why.Ranges, func(r summary.Range) bool { return !r.Searched && len(r.HeldDown()) > 0 }); i >= 0 {
		r := why.Ranges[i]
		step := b.Vars[r.Variable].Step
		edit("a price raised past its limit", r.Variable, numeric.Round(r.Upper+math.Max(step, 1e-3*math.Abs(r.Upper)), step))
	}
	if i := slices.IndexFunc(why.Followers, func(f summary.Follower) bool { return len(f.RunnersUp) > 0 }); i >= 0 {
		edit("a dearer answer", b.Followers[i].First, why.Followers[i].RunnersUp[0].Values...)
	}
	return b, forgeries
}

func (f forgery) write(t *testing.T, b *models.Bilevel, form string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), form)
	result := &models.Result{Status: models.Optimal, Point: f.point, Objective: f.objective, Bound: f.objective, WorstCase: f.objective}
	var err error
	if filepath.Ext(form) == ".json" {
		var text bytes.Buffer
		err = errors.Join(resultfile.Write(&text, b, result), os.WriteFile(path, text.Bytes(), 0o600))
	} else {
		_, err = solution.Write(t.Context(), path, b, result, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}
