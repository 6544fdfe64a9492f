package brute

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"bilc/models"
)

func near(a, b float64) bool { return math.Abs(a-b) < 1e-6 }

// twoBuyers sells one item, with a stock of 1, to buyers who value it at 5 and 8.
func twoBuyers() *models.Bilevel {
	m := market{draft: newDraft("known", 1), sales: make([][]int, 1)}
	m.addVariable("price", 0, 0, inf, 0)
	var sold models.Expr
	for _, worth := range []float64{5, 8} {
		follower := m.addFollower()
		var cost models.Expr
		y := m.addVariable("buy", 0, 0, 1, 1)
		m.sell(&cost, 1, 0, y)
		addTerm(&cost, -worth, y)
		addTerm(&sold, 1, y)
		m.setCost(follower, cost)
	}
	m.addRow(&m.model.Leader, -inf, sold, 1)
	m.model.Leader.Sense, m.model.Leader.Objective = models.Maximize, m.revenue
	return m.model
}

func TestKnownModel(t *testing.T) {
	b := twoBuyers()
	for margin, want := range map[float64]float64{0: 8, 1: 7, 2: 0} {
		if got := SolveWithMargin(b, margin); !near(got.Objective, want) {
			t.Errorf("margin %v: got %+v, want %v", margin, got, want)
		}
	}
	if got := Evaluate(b, []float64{8}); !near(got.Best, 8) || !near(got.Worst, 0) || len(got.Answers[1]) != 2 || got.AtRisk != nil {
		t.Errorf("at 8: got %+v", got)
	}
	if got := Evaluate(b, []float64{5}); !near(got.Best, 5) || !slices.Equal(got.AtRisk, []int{0}) {
		t.Errorf("at 5: got %+v", got)
	}
}

// Solve works from the followers' answers to the leader's values, and Evaluate the other way, so each checks the other.
func TestSolveAgreesWithEvaluate(t *testing.T) {
	for name, generate := range map[string]func(int) *models.Bilevel{
		"plain": PlainPricing, "general": GeneralPricing, "linking": Linking, "continuous": LPFollower, "mixed": Mixed,
	} {
		statuses := map[models.Status]int{}
		for seed := range 120 {
			b := generate(seed)
			optimum := Solve(b)
			statuses[optimum.Status]++
			if optimum.Status == models.Optimal {
				if got := Evaluate(b, optimum.Point); !near(got.Best, optimum.Objective) {
					t.Fatalf("the optimum is %+v, but there %+v\n%s", optimum, got, Dump(b))
				}
			}
			checkNoBetterPoint(t, b, optimum, seed)
		}
		t.Log(name, statuses)
		if statuses[models.Optimal] < 60 || statuses[models.Infeasible] == 0 || statuses[models.Unbounded] == 0 {
			t.Errorf("%s: the mix of outcomes is poor: %v", name, statuses)
		}
	}
}

func checkNoBetterPoint(t *testing.T, b *models.Bilevel, optimum Optimum, seed int) {
	t.Helper()
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	for range 4 {
		point := make([]float64, b.Leader.End)
		for v, variable := range b.Vars[:b.Leader.End] {
			point[v] = min(variable.Upper, max(variable.Lower, -4)+float64(random.IntN(8))*max(variable.Step, 0.5))
		}
		got := Evaluate(b, point)
		if got.Point != nil && (optimum.Status == models.Infeasible || b.Leader.Sense.Sign()*(got.Best-optimum.Objective) < -1e-6) {
			t.Fatalf("the optimum is %+v, but at %v: %+v\n%s", optimum, point, got, Dump(b))
		}
	}
}
