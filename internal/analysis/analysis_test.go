package analysis_test

import (
	"testing"

	"bilc/internal/analysis"
	"bilc/internal/base/gauge"
	"bilc/internal/follower/oracle"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
)

func analyze(t *testing.T, text string) (*analysis.Part, *oracle.Oracle) {
	t.Helper()
	b := sample.Model(t, text)
	part, err := analysis.Analyze(b, gauge.New(b), 0, analysis.Links)
	if err != nil {
		t.Fatal(err)
	}
	return part, oracle.New(part.Program, testenv.Solver(t), 1)
}

func TestClasses(t *testing.T) {
	const leader = "leader l { var x integer, >= 0, <= 3  var fixed >= 2, <= 2  minimize loss: x }\n"
	for follower, want := range map[string]string{
		"": "single-level",
		"follower f { var y >= 0  minimize cost: y  subject to a: y >= x }":                              "lp-follower",
		"follower f { var y binary  minimize cost: (x - 1) * y }":                                        "pricing",
		"follower f { var y binary  maximize worth: y  subject to a: y <= x }":                           "linking",
		"follower f { var y binary  maximize worth: y  subject to a: y <= fixed  subject to b: x <= 2 }": "pricing",
	} {
		if part, _ := analyze(t, leader+follower); part.ClassName() != want {
			t.Errorf("%q is %s, want %s", follower, part.ClassName(), want)
		}
	}
}

func TestAPriceIsBoundedByWhatAnyoneWouldPay(t *testing.T) {
	const buyers = `
follower thrifty { var buy binary  maximize surplus: (3 - a) * buy }
follower keen { var buy binary  var rival binary  minimize cost: 2 * b * buy + 22 * rival  subject to need: buy + rival >= 1 }`
	for rule, want := range map[string][2]float64{"": {3, 11}, "subject to dearer: a >= b + 1": {12, 11}} {
		part, o := analyze(t, "leader l { var a >= 0  var b >= 0, <= 1e9  maximize revenue: a * thrifty.buy + b * keen.buy "+rule+" }"+buyers)
		if err := part.Bound(t.Context(), o); err != nil || !sample.Near(part.Box[0].Upper, want[0]) || !sample.Near(part.Box[1].Upper, want[1]) {
			t.Errorf("with %q: the box is %v (%v), want the tops %v", rule, part.Box[:2], err, want)
		}
	}
}

func TestABreachStartsAtTheFirstValuePastTheRow(t *testing.T) {
	part, _ := analyze(t, `leader l { var x[1..2] integer, >= 0, <= 9  minimize loss: f.y }
		follower f { var y integer, >= 0  maximize worth: y  subject to room: 1.5 * x[1] + 4.5 * x[2] + 2 * y <= 11 }`)
	// The answer 3 leaves 5 for the links, whose sum is a multiple of 1.5.
	if got := part.Breaches(&part.Followers[0], []float64{3}, []float64{0, 1, 3}, false); len(got) != 1 || got[0].At != 6 {
		t.Errorf("got %+v", got)
	}
}

func TestBlockingValuesWhatIsLeftOfAnAnswer(t *testing.T) {
	part, _ := analyze(t, `leader l { var cut[1..2] binary  minimize damage: 5 * f.take[1] + 3 * f.take[2] }
		follower f { var take[1..2] binary  maximize worth: 5 * take[1] + 3 * take[2]  subject to there[i in 1..2]: take[i] <= 1 - cut[i] }`)
	blocking := part.Followers[0].Blocking
	if blocking == nil || !blocking.Monotone || blocking.Worth([]float64{1, 1}).Value([]float64{1, 0}) != -3 {
		t.Errorf("got %+v", blocking)
	}
}

func TestFlowsOnANetworkGetAStep(t *testing.T) {
	part, _ := analyze(t, `leader l { var toll >= 0  maximize revenue: toll * f.fast }
		follower f { var fast >= 0  var slow >= 0  minimize cost: (1 + toll) * fast + 4 * slow  subject to go: fast + slow == 2.5 }`)
	clone := part.Clone()
	clone.Discretize(analysis.FewSteps)
	if got, before := clone.Program.Vars[1].Step, part.Program.Vars[1].Step; got != 2.5 || before != 0 {
		t.Errorf("the step is %v, and %v in the part that was cloned", got, before)
	}
}

// Only the row says that y is 1 or 2, and with a smaller coefficient it no longer would.
func TestATightenedSwitchKeepsItsBounds(t *testing.T) {
	b := sample.Model(t, `leader l { var x binary  minimize loss: x + f.y }
		follower f { var y integer, >= 0, <= 2  var w >= 0, <= 1  minimize cost: y + w  subject to need: 1000 * y + w >= 1000.5 }`)
	part, err := analysis.Analyze(b, gauge.New(b), 0, analysis.Bounds)
	if y, row := part.Program.Vars[1], part.Program.Followers[0].Constraints[0]; err != nil || y.Lower != 1 || row.Expr.Terms[0].Coef != 0.5 {
		t.Errorf("y starts at %v in %+v (%v)", y.Lower, row.Expr, err)
	}
}

func TestWasteIsDroppedOnlyWhereItCosts(t *testing.T) {
	for lowest, want := range map[string]float64{"1": 3, "0": 1e9} {
		b := sample.Model(t, `leader l { var p >= `+lowest+`, <= 9  maximize sold: f.y }
			follower f { var y integer, >= 0, <= 1e9  minimize cost: p * y  subject to need: 2 * y >= 5 }`)
		if part, err := analysis.Analyze(b, gauge.New(b), 0, analysis.Bounds); err != nil || part.Program.Vars[1].Upper != want {
			t.Errorf("from the price %s: y is at most %v (%v), want %v", lowest, part.Program.Vars[1].Upper, err, want)
		}
	}
}
