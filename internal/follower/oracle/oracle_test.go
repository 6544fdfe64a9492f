package oracle_test

import (
	"math"
	"slices"
	"testing"

	"bilc/internal/follower/oracle"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
)

// Each buyer needs one unit, and a rival's costs 5. The seller has only one.
const oneInStock = `leader l { var price >= 0  maximize revenue: price * (f[1].own + 2 * f[2].own)  subject to stock: f[1].own + f[2].own <= 1 }
	follower f[1..2] { var own binary  var rival binary  minimize cost: price * own + 5 * rival  subject to need: own + rival >= 1 }`

func open(t *testing.T, text string) *oracle.Oracle {
	t.Helper()
	return oracle.New(sample.Model(t, text), testenv.Solver(t), 1)
}

func TestBestAnswers(t *testing.T) {
	const leader = "leader l { var x >= 0, <= 9  minimize loss: x }\n"
	for follower, want := range map[string]float64{
		"var y[1..3] binary  maximize w: 4 * y[1] + 3 * y[2] + 3 * y[3]  subject to a: 3 * y[1] + 2 * y[2] + 2 * y[3] <= 4": -6,
		"var y integer, >= 0  var z >= 0  maximize w: 3 * y + z  subject to a: 2 * y + z <= 5  subject to b: z <= y - 1.5":  -6.5,
		"var y >= 0  minimize c: (x - 1) * y  subject to a: y >= x + 1":                                                     3,
		"var y >= 0  minimize c: (1 - x) * y":                   math.Inf(-1),
		"var y >= 0, <= 1  minimize c: y  subject to a: y >= x": math.Inf(1),
	} {
		got, err := open(t, leader+"follower f { "+follower+" }").Pose(0, []float64{2}).Best(t.Context())
		if err != nil || got.Cost != want || (got.Values == nil) != math.IsInf(want, 0) {
			t.Errorf("%s: got %+v, %v; want the cost %v", follower, got, err, want)
		}
	}
}

func TestAnswersAreRankedByWhatTheLeaderCanTellApart(t *testing.T) {
	got, err := open(t, oneInStock).Pose(0, []float64{3}).Ranked(t.Context(), 9)
	if err != nil || len(got) != 2 || got[0].Cost != 3 || got[1].Cost != 5 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTiesAreBrokenJointlyForTheLeader(t *testing.T) {
	o := open(t, oneInStock)
	if got, err := o.Respond(t.Context(), []float64{5, 0, 0, 0, 0}); err != nil || !got.Kept || !slices.Equal(got.Point, []float64{5, 0, 1, 1, 0}) {
		t.Errorf("at a tie: got %+v, %v; want the unit sold to the second buyer", got, err)
	}
	if got, err := o.Respond(t.Context(), []float64{4, 0, 0, 0, 0}); err != nil || got.Kept {
		t.Errorf("below it: got %+v, %v; want the stock overrun", got, err)
	}
}
