package resultfile_test

import (
	"bytes"
	"encoding/json"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"bilc/internal/format/resultfile"
	"bilc/internal/load"
	"bilc/models"
)

func TestShort(t *testing.T) {
	for x, want := range map[float64]float64{
		79.99999999999999: 80, 0.15000000000000002: 0.15, 140879.99999999983: 140880, -7.199999999999998: -7.2,
		8.000000000000001e-9: 8e-9, 161.0 / 3: 53.6666666666667, 1000000000001: 1000000000001, 12345678901.25: 12345678901.25,
		-1000001.900005: -1000001.900005,
	} {
		if got := resultfile.Short(x); got != want {
			t.Errorf("Short(%v) = %v, want %v", x, got, want)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64().Draw(t, "x")
		if got := resultfile.Short(x); !(math.Abs(got-x) <= 5e-12*math.Abs(x)) {
			t.Fatalf("Short(%v) = %v", x, got)
		}
	})
}

func TestWrite(t *testing.T) {
	model, err := load.Open(t.Context(), load.Request{Path: "t.bilevel", Source: []byte(`
		set Zones = {"west", "<east>"}
		set Legs = {("b", 2), ("a", 1), ("b", 1)}
		follower user[z in Zones] {
		  var trips[Legs] integer
		  minimize cost: sum(toll[z] * trips[i, j] for (i, j) in Legs)
		}
		leader owner {
		  var toll[Zones]
		  let unused[z in Zones] = 0 * toll[z]
		  let cancelled = 3 * toll["west"] - 0.3
		  maximize income: toll["west"]
		  subject to most[z in Zones]: toll[z] <= 1
		}`)})
	if err != nil {
		t.Fatal(err)
	}
	nan := math.NaN()
	for want, result := range map[string]*models.Result{
		`{"format":1,"status":"feasible","objective":0.1,"bound":null,"gap":null,"verified":true,"worst_case":null,` +
			`"at_risk":["most[<east>]"],"values":{` +
			`"user":{"west":{"cost":0.6,"trips":{"b":{"2":1,"1":3},"a":{"1":2}}},"<east>":{"cost":0}},` +
			`"toll":{"west":0.1,"<east>":0},"unused":{},"cancelled":0},` +
			`"stats":{"algorithm":"a0","solver":"s","iterations":2,"cuts":3,"seconds":1.234568,` +
			`"reading_seconds":0.1,"compiling_seconds":0.2,"searching_seconds":0.3,"verifying_seconds":0.4}}`: {
			Status: models.Feasible, Point: []float64{0.1, math.Copysign(0, -1), 1, 2, 3, 0, 0, 0},
			Objective: 0.10000000000000002, Bound: math.Inf(1), WorstCase: math.Inf(-1), AtRisk: []int{1},
			Stats: models.Stats{
				Algorithm: "a0", Solver: "s", Iterations: 2, Cuts: 3,
				Seconds: 1.23456789, Reading: 0.1, Compiling: 0.2, Searching: 0.3, Verifying: 0.4,
			},
		},
		`{"format":1,"status":"infeasible","reason":"why","objective":null,"bound":null,"gap":null,"verified":false,"worst_case":null,` +
			`"at_risk":[],"values":null,"stats":{"algorithm":"","solver":"","iterations":0,"cuts":0,"seconds":0,` +
			`"reading_seconds":0,"compiling_seconds":0,"searching_seconds":0,"verifying_seconds":0}}`: {
			Status: models.Infeasible, Reason: "why", Objective: nan, Bound: nan, WorstCase: nan,
		},
	} {
		var written, got bytes.Buffer
		if err := resultfile.Write(&written, model.Program, result); err != nil {
			t.Fatal(err)
		}
		if err := json.Compact(&got, written.Bytes()); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, got.String()); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}
