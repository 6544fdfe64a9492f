package verify_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"bilc/internal/follower/oracle"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/internal/verify"
)

const shop = `leader l { var price >= 0, <= 100  var stock integer, >= 0, <= 2
		maximize revenue: price * f.own  subject to there: f.own <= stock }
	follower f { var own binary  var rival binary  minimize cost: 1.1 * price * own + 55 * rival  subject to need: own + rival >= 1 }`

const plant = `leader l { var order >= 0, <= 9  minimize loss: order + f.spare }
	follower f { var made >= 0  var spare >= 0  minimize cost: made  subject to enough: 3 * made >= order }`

const gate = `leader l { var open binary  minimize loss: open }
	follower f { var flow >= 0, <= 10  var growth >= 0  maximize gain: growth
		subject to shut: flow <= 1e9 * open  subject to fed: 1e-7 * growth <= flow  subject to most: growth <= 1 }`

const thrift = `leader l { var x binary  maximize gain: f.small }
	follower f { var large >= 1  var small >= 0, <= 1  minimize cost: 1e6 * large + 1e-6 * small }`

func TestNearMissesAreRejected(t *testing.T) {
	for _, c := range []struct {
		name, model string
		point       []float64
		margin      float64
		want        verify.Kind // empty for a solution
	}{
		{"a tie in decimals", shop, []float64{50, 1, 1, 0}, 0, ""},
		{"a price a millionth past the tie", shop, []float64{50.00005, 1, 1, 0}, 0, verify.BadAnswer},
		{"the tie's other answer, a millionth before it", shop, []float64{49.99995, 1, 0, 1}, 0, verify.BadAnswer},
		{"a lead that is the margin", shop, []float64{40, 1, 1, 0}, 11, ""},
		{"a lead just short of the margin", shop, []float64{40, 1, 1, 0}, 11.001, verify.BadAnswer},
		{"a stock that is nearly whole", shop, []float64{50, 1 + 1e-9, 1, 0}, 0, verify.BadValue},
		{"a price just past its bound", shop, []float64{100.0001, 1, 0, 1}, 0, verify.BadValue},
		{"a sale without stock", shop, []float64{50, 0, 1, 0}, 0, verify.BadConstraint},
		{"a price that is no number", shop, []float64{math.NaN(), 1, 1, 0}, 0, verify.BadValue},
		{"a closed switch", gate, []float64{0, 0, 0}, 0, ""},
		{"a trace through a closed switch", gate, []float64{0, 1e-7, 1}, 0, verify.BadConstraint},
		{"growth on nothing, which a trace would feed", gate, []float64{0, 0, 1}, 0, verify.BadConstraint},
		{"a small cost saved beside a large one", thrift, []float64{0, 1, 0}, 0, ""},
		{"a small cost borne beside a large one", thrift, []float64{0, 1, 1}, 0, verify.BadAnswer},
		{"five thirds to 15 digits", plant, []float64{5, 1.66666666666667, 4}, 0, ""},
		{"five thirds rounded down to 6", plant, []float64{5, 1.66666, 4}, 0, verify.BadConstraint},
		{"five thirds rounded up to 6", plant, []float64{5, 1.66667, 4}, 0, verify.BadAnswer},
	} {
		err := verify.Check(t.Context(), oracle.New(sample.Model(t, c.model), testenv.Solver(t), 1), c.point, c.margin)
		if fault, _ := errors.AsType[*verify.Fault](err); c.want == "" && err != nil || c.want != "" && (fault == nil || fault.Kind != c.want) {
			t.Errorf("%s: got %v, want the fault %q", c.name, err, c.want)
		}
	}
}

func TestRisksOfATie(t *testing.T) {
	o := oracle.New(sample.Model(t, shop), testenv.Solver(t), 1)
	if worst, atRisk, err := verify.Risks(t.Context(), o, []float64{50, 1, 1, 0}); err != nil || worst != 0 || atRisk != nil {
		t.Errorf("a sale at a tie: worst case %v, at risk %v, %v", worst, atRisk, err)
	}
	if _, atRisk, err := verify.Risks(t.Context(), o, []float64{50, 0, 0, 1}); err != nil || !slices.Equal(atRisk, []int{0}) {
		t.Errorf("a tie with no stock: at risk %v, %v", atRisk, err)
	}
}
