package main

import (
	"io"
	"math"
	"strings"
	"testing"

	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func TestWrongAnswersAreCaught(t *testing.T) {
	none := math.NaN()
	open, solved := &known{sense: models.Maximize, solution: 90, bound: 100}, exactly(models.Minimize, 7)
	for _, c := range []struct {
		truth           *known
		solution, bound float64
		wrong           bool
	}{
		{open, 80, 120, false}, {open, 95, 95, false}, {open, none, none, false},
		{open, 101, 120, true}, {open, 80, 89, true}, {open, 96, 95, true}, {open, none, 89, true},
		{solved, 7.000001, 7.000001, false}, {solved, 9, 5, false},
		{solved, 7.001, 7.001, true}, {solved, 6.999, 6.999, true},
	} {
		if err := c.truth.check(c.solution, c.bound); (err != nil) != c.wrong {
			t.Errorf("%v with bound %v against %+v: %v", c.solution, c.bound, c.truth, err)
		}
	}
}

func ran(contender string, finished bool, seconds float64) outcome {
	o := noOutcome()
	o.contender, o.finished, o.Seconds = contender, finished, seconds
	return o
}

func TestACutOffRunIsNeverAnExactRatio(t *testing.T) {
	race := func(ours, theirs bool, seconds float64) trial {
		return trial{outcomes: []outcome{ran(auto, ours, 1), ran(a1, theirs, seconds)}}
	}
	for want, trials := range map[string][]trial{
		"8.00":   {race(true, true, 4), race(true, true, 16), race(false, false, 1)},
		"≥ 8.00": {race(true, true, 4), race(true, false, 16)},
		"≤ 8.00": {race(true, true, 4), race(false, true, 16)},
		"≈ 8.00": {race(true, false, 4), race(false, true, 16)},
		"–":      {race(false, false, 4)},
	} {
		if got := compare(trials, a1, wallTime).String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTheTraceGivesTheTimeToComeNear(t *testing.T) {
	o, in := noOutcome(), instance{known: exactly(models.Minimize, -200)}
	for second, objective := range []string{"NaN", "-100", "-197", "-198.5", "-200"} {
		o.watch(in, "trace: objective "+objective+" bound NaN", float64(second))
	}
	if o.first != 1 || o.near != 3 {
		t.Errorf("the first solution came at %v, and a near one at %v", o.first, o.near)
	}
}

func TestAFamilyIsShownBesideItsPublishedTimes(t *testing.T) {
	var out strings.Builder
	(&bench{out: &out}).report([]trial{
		{instance{group: "tolls", published: 100, known: exactly(models.Maximize, 1)}, []outcome{ran(auto, true, 2)}},
		{instance{group: "tolls", published: 3600, unproven: true, known: exactly(models.Maximize, 1)}, []outcome{ran(auto, false, 30)}},
	})
	if row := strings.Join(strings.Fields(out.String()), " "); !strings.HasSuffix(row, "| ≥ 600 | 50.0 |") {
		t.Errorf("got %s", row)
	}
}

func TestSCIPLog(t *testing.T) {
	const log = `
SCIP Status        : problem is solved [optimal solution found]
Primal Bound       : +6.00000000000000e+00 (2 solutions)
Dual Bound         : +6.00000000000000e+00
`
	o := noOutcome()
	if err := o.readSCIPLog(log); err != nil || !o.finished || o.Objective != 6 || o.Bound != 6 {
		t.Errorf("%+v, %v", o, err)
	}
	if err := o.readSCIPLog(strings.Replace(log, "optimal solution found", "infeasible", 1)); err == nil {
		t.Error("an infeasible export is taken for an answer")
	}
}

func TestAFaultFailsTheBenchmark(t *testing.T) {
	b := &bench{out: io.Discard, bilc: t.TempDir(), root: testenv.Root(t, "."), jobs: 1}
	trials, err := b.runSet(t.Context(), set{cases: markets("base"), inShort: named("base-1")})
	if err != nil {
		t.Fatal(err)
	}
	b.report(trials)
	if err := b.conclude(trials); err == nil || !strings.HasPrefix(err.Error(), "base-1 by bilc: ") {
		t.Errorf("got %v", err)
	}
}

func TestThePlotNamesEachContender(t *testing.T) {
	svg := string(plotProofs("Some set", []trial{{instance{limit: 10}, []outcome{ran(auto, true, 0.001), ran(scip, false, 10)}}}))
	if !strings.HasPrefix(svg, "<svg") || !strings.Contains(svg, ">bilc<") || !strings.Contains(svg, ">SCIP<") {
		t.Errorf("got %.200s", svg)
	}
}

func TestALadderRowIsHeldToItsPapersTolerance(t *testing.T) {
	var in instance
	r := row{"family": "toll-pricing", "arguments": "model.bilevel", "sense": "max", "value": "100.005", "proven": "yes"}
	if err := ladderCase(nil, r, &in); err != nil || !in.unproven {
		t.Fatalf("got %+v, %v", in, err)
	}
	if near, far := in.known.check(100, 100), in.known.check(99.9, 99.9); near != nil || far == nil {
		t.Errorf("got %v within the tolerance, and %v outside it", near, far)
	}
}
