package main

import (
	"math"
	"strings"
	"testing"

	"bilc/internal/base/measure"
	"bilc/models"
)

func TestWrongAnswersAreCaught(t *testing.T) {
	none := math.NaN()
	open, solved := known{models.Maximize, 90, 100}, exactly(models.Minimize, 7)
	for _, c := range []struct {
		truth           known
		solution, bound float64
		wrong           bool
	}{
		{open, 80, 120, false}, {open, 95, 95, false}, {open, none, none, false},
		{open, 101, 120, true}, {open, 80, 89, true}, {open, 96, 95, true}, {open, none, 89, true},
		{solved, 7.000001, 7.000001, false}, {solved, 9, 5, false},
		{solved, 7.001, 7.001, true}, {solved, 6.999, 6.999, true},
	} {
		if err := c.truth.check(known{c.truth.sense, c.solution, c.bound}); (err != nil) != c.wrong {
			t.Errorf("%v with bound %v against %+v: %v", c.solution, c.bound, c.truth, err)
		}
	}
}

func TestACutOffRunIsNeverAnExactRatio(t *testing.T) {
	ran := func(status models.Status, seconds float64) outcome {
		o := outcome{Usage: measure.Usage{Seconds: seconds}}
		o.Status = status
		return o
	}
	proven := heat{auto: ran(models.Optimal, 1), a1: ran(models.Optimal, 4)}
	for want, other := range map[string]heat{
		"8.00":   {auto: ran(models.Optimal, 1), a1: ran(models.Optimal, 16)},
		"≥ 8.00": {auto: ran(models.Optimal, 1), a1: ran(models.Unknown, 16)},
		"void":   {auto: ran(models.Feasible, 1), a1: ran(models.Optimal, 16)},
	} {
		if got := lead([]heat{proven, other}, byA1).String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSCIPLog(t *testing.T) {
	const log = `
SCIP Status        : problem is solved [optimal solution found]
Primal Bound       : +6.00000000000000e+00 (2 solutions)
Dual Bound         : +6.00000000000000e+00
`
	if h, err := readSCIPLog(log); err != nil || h.Status != models.Optimal || h.Objective != 6 || h.Bound != 6 {
		t.Errorf("%+v, %v", h, err)
	}
	if _, err := readSCIPLog(strings.Replace(log, "optimal solution found", "infeasible", 1)); err == nil {
		t.Error("an infeasible export is taken for an answer")
	}
}

func TestAFaultFailsTheBenchmark(t *testing.T) {
	var out strings.Builder
	b := &bench{out: &out, bilc: t.TempDir()}
	b.solve(t.Context(), instance{name: "base-1"}, method{})
	if err := b.conclude(); err == nil || !strings.Contains(out.String(), "- base-1 by auto: ") {
		t.Errorf("error %v, with the report\n%s", err, &out)
	}
}
