package scale

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bilc/models"
)

// The tests of package backends check that scaling keeps optima.

var inf = math.Inf(1)

// market has a price, a purchase and the payment that is their product. Prices are near 50 times money.
func market(money, bigM float64) *models.MIP {
	const price, buy, pay = 0, 1, 2
	return &models.MIP{
		Sense:   models.Maximize,
		Columns: []models.Column{{Upper: bigM}, {Upper: 1, Integer: true}, {Upper: inf, Cost: 1}},
		Rows: []models.Row{
			{Lower: -inf, Terms: []models.Term{{Var: buy, Coef: -bigM}, {Var: pay, Coef: 1}}},
			{Lower: -inf, Terms: []models.Term{{Var: price, Coef: -1}, {Var: pay, Coef: 1}}},
			{Lower: -bigM, Upper: inf, Terms: []models.Term{{Var: price, Coef: -1}, {Var: buy, Coef: -bigM}, {Var: pay, Coef: 1}}},
			{Lower: -inf, Upper: 70 * money, Terms: []models.Term{{Var: buy, Coef: 20 * money}, {Var: pay, Coef: 1}}},
			{Lower: -40 * money, Upper: inf, Terms: []models.Term{{Var: price, Coef: 1}, {Var: buy, Coef: 9 * money}, {Var: pay, Coef: -1}}},
		},
	}
}

func update(t *testing.T, m *Model, mip *models.MIP) (remade bool) {
	t.Helper()
	remade, err := m.Update(mip)
	if err != nil {
		t.Fatal(err)
	}
	return remade
}

func TestAWellScaledModelIsLeftAlone(t *testing.T) {
	var m Model
	update(t, &m, market(1, 100))
	if diff := cmp.Diff(market(1, 100), &m.MIP); diff != "" {
		t.Error(diff)
	}
}

func TestValuesLandNearTheTarget(t *testing.T) {
	for _, money := range []float64{1e-8, 1e-4, 1, 1e6, 1e8} {
		for _, slack := range []float64{100, 1e9} { // a bound of 1e9 says nothing of the values
			var m Model
			update(t, &m, market(money, slack*money))
			for name, value := range map[string]float64{
				"price": 50 * money / m.Units[0], "payment": 50 * money / m.Units[2],
				"cut": 70 * money * m.RowFactors[3], "objective": 50 * money * m.ObjectiveFactor,
			} {
				if value < 10 || value > 2000 {
					t.Errorf("money %g, bound %g: the %s becomes %g", money, slack, name, value)
				}
			}
			if fraction, _ := math.Frexp(m.Units[0] * m.RowFactors[3]); m.Units[1] != 1 || fraction != 0.5 {
				t.Errorf("got the units %v and factors %v", m.Units, m.RowFactors)
			}
		}
	}
}

func TestAStrayCoefficientIsKeptAndMovesNoColumn(t *testing.T) {
	mip := market(1, 100)
	mip.Rows[3].Terms = append(mip.Rows[3].Terms, models.Term{Var: 0, Coef: 1e-11})
	var m Model
	update(t, &m, mip)
	if terms := m.MIP.Rows[3].Terms; len(terms) != 3 || terms[2].Coef <= dropped || !cmp.Equal(m.Units, []float64{1, 1, 1}) {
		t.Errorf("got the terms %v and the units %v", terms, m.Units)
	}
}

func TestRoundOffIsNeglectedOnlyWhileBoundsKeepItSo(t *testing.T) {
	mip := market(1, 100)
	mip.Rows[3].Terms = append(mip.Rows[3].Terms, models.Term{Var: 0, Coef: 1e-25})
	var m Model
	update(t, &m, mip)
	if len(m.MIP.Rows[3].Terms) != 2 {
		t.Errorf("got the terms %v", m.MIP.Rows[3].Terms)
	}
	mip.Columns[0].Upper = inf
	if _, err := m.Update(mip); err == nil {
		t.Error("the term can now matter, and yet was dropped")
	}
}

func TestOnlyNewsOfSizesRemakesTheCopy(t *testing.T) {
	mip := &models.MIP{Columns: []models.Column{{Upper: inf, Cost: 1}}}
	var m Model
	update(t, &m, mip)
	mip.AddRow(models.Row{Lower: 5e-7, Upper: inf, Terms: []models.Term{{Coef: 1}}})
	if !update(t, &m, mip) || m.Units[0] > 5e-8 {
		t.Errorf("the first row left the unit at %g", m.Units[0])
	}
	mip.AddRow(models.Row{Lower: 6, Upper: inf, Terms: []models.Term{{Coef: 1e7}}})
	mip.Columns[0].Upper, mip.Columns[0].Cost = 1e-6, 1e9
	if update(t, &m, mip) {
		t.Error("a change that an LP's basis can survive remade the copy")
	}
}
