package master_test

import (
	"testing"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/base/gauge"
	"bilc/internal/base/linear"
	"bilc/internal/follower/oracle"
	"bilc/internal/master"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// At a price of 6 both buy, for 12. At 10 only one does.
const twoBuyers = `leader l { var price >= 0  maximize revenue: price * (f[1].buy + f[2].buy) }
	follower f[i in 1..2] { var buy binary  maximize surplus: (2 + 4 * i - price) * buy }`

// Moore and Bard (1990): the relaxation is at (2, 4), and the optimum at (2, 2).
const mooreBard = `leader l { var x integer, >= 0  maximize gain: x + 10 * f.y }
	follower f { var y integer, >= 0  minimize cost: y
		subject to a: -25 * x + 20 * y <= 30  subject to b: x + 2 * y <= 10  subject to c: 2 * x - y <= 15  subject to d: 2 * x + 10 * y >= 15 }`

func build(t *testing.T, text string, use master.Use) (*master.Master, *oracle.Oracle) {
	t.Helper()
	b := sample.Model(t, text)
	part, err := analysis.Analyze(b, gauge.New(b), 0, analysis.Links)
	if err != nil {
		t.Fatal(err)
	}
	o := oracle.New(part.Program, testenv.Solver(t), 1)
	m, err := master.New(t.Context(), part, o, use)
	if err != nil {
		t.Fatal(err)
	}
	return m, o
}

func expect(t *testing.T, what string, mip *models.MIP, want float64) {
	t.Helper()
	if got, err := testenv.Solver(t).Solve(t.Context(), mip, backends.Options{}); err != nil || got.Status != backends.Optimal || !sample.Near(got.Objective, want) {
		t.Errorf("%s: got %+v, %v; want %v", what, got, err, want)
	}
}

func TestAConditionalCutHoldsOnlyWhereItsAnswerIsFeasible(t *testing.T) {
	m, _ := build(t, mooreBard, master.Search)
	expect(t, "the relaxation", &m.MIP, 42)
	if !m.AddAnswerCut(0, []float64{2}, []float64{2, 4}) || m.AddAnswerCut(0, []float64{2}, []float64{2, 4}) {
		t.Error("a cut is new once")
	}
	expect(t, "with y <= 2 wherever 2 is feasible", &m.MIP, 26)
}

func TestTheExactMIPHasTheOptimum(t *testing.T) {
	for text, want := range map[string]float64{
		twoBuyers: 12, mooreBard: 22,
		`leader l { var x >= 0, <= 4  maximize gain: f.y - x / 2 }
		 follower f { var y >= 0, <= 9  minimize cost: y  subject to a: y >= 2 * x - 3 }`: 3,
	} {
		m, o := build(t, text, master.Export)
		if err := m.Complete(t.Context(), o); err != nil || len(m.Disjunctions) > 0 {
			t.Fatal(err, m.Disjunctions)
		}
		expect(t, text, &m.MIP, want)
	}
}

func TestStrongDualityNeedsNoBranchingWithoutLinks(t *testing.T) {
	m, _ := build(t, `leader l { var toll integer, >= 0, <= 9  maximize revenue: toll * f.fast }
		follower f { var fast >= 0  var slow >= 0  minimize cost: (1 + toll) * fast + 4 * slow  subject to go: 2 * fast + 3 * slow == 6 }`, master.Search)
	if len(m.Disjunctions) > 0 {
		t.Errorf("there are %d pairs", len(m.Disjunctions))
	}
	expect(t, "a toll of 1 on three units", &m.MIP, 3)
}

func TestRepricingKeepsTheAnswers(t *testing.T) {
	m, _ := build(t, twoBuyers, master.Search)
	r := master.Reprice(m.Part, []float64{1, 1, 1})
	extra := r.Extra(0, []float64{0})
	r.MIP.AddRow(linear.AtMost("keep", -extra.Const, extra.Terms...))
	expect(t, "both buy", &r.MIP, 12)
}
