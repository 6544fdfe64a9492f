package bilc_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"bilc"
	"bilc/backends"
	"bilc/lang"
	"bilc/models"
)

func mustLoad(t *testing.T, path string, inputs ...bilc.Input) *bilc.Model {
	t.Helper()
	model, err := bilc.Load(t.Context(), path, inputs...)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func mustSolve(t *testing.T, model *bilc.Model, options bilc.Options) *bilc.Result {
	t.Helper()
	result, err := model.Solve(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestGoroutinesShareAModel(t *testing.T) {
	model, dir := mustLoad(t, "examples/mpatron.bilevel"), t.TempDir()
	var group sync.WaitGroup
	for _, algorithm := range []string{"", "auto", "a0", "a1", "a2"} {
		group.Go(func() {
			result, err := model.Solve(t.Context(), bilc.Options{Algorithm: algorithm})
			if err != nil || result.Objective != 80 || result.Gap != 0 || result.WorstCase != 0 {
				t.Errorf("%s: got %v, %v", algorithm, result, err)
				return
			}
			if verdict, err := model.Verify(t.Context(), result.Values); err != nil || !verdict.Verified {
				t.Errorf("%s: got %+v, %v", algorithm, verdict, err)
			}
			options := bilc.ExportOptions{Form: "followers", Fix: result.Values}
			if written, err := model.Export(t.Context(), filepath.Join(dir, "at"+algorithm+".mps"), options); err != nil || len(written.Files) != 2 {
				t.Errorf("%s: got %+v, %v", algorithm, written, err)
			}
		})
	}
	group.Wait()
}

func TestInputsApplyInTheOrderOfTheCommandLine(t *testing.T) {
	scenario := filepath.Join(t.TempDir(), "scenario.json")
	if err := os.WriteFile(scenario, []byte(`{"a": 2, "b": 2, "c": 2, "stray": 0}`), 0o666); err != nil {
		t.Fatal(err)
	}
	model, err := bilc.LoadString(t.Context(),
		"param a param b param c param d leader l { var x <= 1000*a + 100*b + 10*c + d maximize most: x }",
		bilc.Set("a", 4), bilc.WithFile(scenario), bilc.WithValues(map[string]int{"a": 3, "b": 3}),
		bilc.DataValues(map[string]int{"a": 1, "b": 1, "c": 1, "d": 1}), bilc.Input{})
	if err != nil {
		t.Fatal(err)
	}
	if got := mustSolve(t, model, bilc.Options{}).Objective; got != 4321 {
		t.Errorf("got %v", got)
	}
	if warnings := model.Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0].Message, "stray") {
		t.Errorf("got the warnings %v", warnings)
	}
}

func TestMarginAndStart(t *testing.T) {
	model := mustLoad(t, "examples/mpatron.bilevel")
	result := mustSolve(t, model, bilc.Options{Margin: 1, Start: bilc.Values{"price[p1]": 20, "gone": 1}})
	if result.Objective != 78 || result.WorstCase != 78 || !strings.Contains(result.String(), "revenue = 78\n") {
		t.Errorf("got %v", result)
	}
}

func TestResultsWithNoSolution(t *testing.T) {
	infeasible := mustSolve(t, mustLoad(t, "examples/mpatron.bilevel", bilc.Set("need[c2]", 1000)), bilc.Options{})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	stopped, err := mustLoad(t, "examples/mpatron.bilevel").Solve(ended, bilc.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for status, result := range map[models.Status]*bilc.Result{models.Infeasible: infeasible, models.Unknown: stopped} {
		text, err := json.Marshal(result)
		if result.Status != status || result.Values != nil || !math.IsNaN(result.Objective) ||
			err != nil || !strings.Contains(string(text), `"objective":null`) {
			t.Errorf("%s: got %s, %v", status, text, err)
		}
	}
}

func TestErrors(t *testing.T) {
	ctx, model := t.Context(), mustLoad(t, "examples/mpatron.bilevel")
	failure := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"no algorithm":       failure(model.Solve(ctx, bilc.Options{Algorithm: "a9"})),
		"option Gap":         failure(model.Solve(ctx, bilc.Options{Gap: math.NaN()})),
		"option Margin":      failure(model.Solve(ctx, bilc.Options{Margin: -1})),
		"no form":            failure(model.Export(ctx, "x.lp", bilc.ExportOptions{Form: "other"})),
		"for price[p1]":      failure(model.Export(ctx, "x.lp", bilc.ExportOptions{Form: "followers"})),
		"for price[p2]":      failure(model.Evaluate(ctx, bilc.Values{"price[p1]": 1})),
		"for advertiser[c1]": failure(model.Verify(ctx, bilc.Values{"price[p1]": 1, "price[p2]": 1})),
		"Go values as data":  failure(bilc.Load(ctx, "examples/mpatron.bilevel", bilc.WithValues(math.NaN()))),
		"MPS model only":     failure(bilc.Load(ctx, "examples/mpatron.bilevel", bilc.AuxFile("x.aux"))),
		"model.bilevel:1":    failure(bilc.LoadString(ctx, "")),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}

	if _, ok := errors.AsType[*backends.Failure](failure(model.Solve(ctx, bilc.Options{Solver: "nonesuch"}))); !ok {
		t.Error("a missing solver is no *backends.Failure")
	}
	linked := mustLoad(t, "testdata/models/interdiction.bilevel")
	if _, ok := errors.AsType[lang.Diagnostics](failure(linked.Solve(ctx, bilc.Options{Algorithm: "a0"}))); !ok {
		t.Error("a refusal is no lang.Diagnostics")
	}
}
