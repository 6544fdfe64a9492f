package audit

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"bilc/internal/base/numeric"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/solution"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

var classes = map[string]func(int) *models.Bilevel{
	"pricing": brute.Pricing, "linking": brute.Linking, "lp-follower": brute.LPFollower, "mixed": brute.Mixed,
}

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-5*math.Max(1, math.Abs(b)) }

// someValues are the leader's values at the optimum, where ties abound, with some of them drawn afresh.
func someValues(b *models.Bilevel, optimum []float64, random *rand.Rand, share float64) []float64 {
	point := make([]float64, len(b.Vars))
	copy(point, optimum)
	for v, variable := range b.Vars[:b.Leader.End] {
		if optimum == nil || random.Float64() < share {
			lower := math.Max(variable.Lower, -5)
			drawn := lower + random.Float64()*(math.Min(variable.Upper, lower+15)-lower)
			point[v] = max(variable.Lower, min(variable.Upper, numeric.Round(numeric.Round(drawn, 0.5), variable.Step)))
		}
	}
	return point
}

func TestEvaluateEqualsEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	for class, generate := range classes {
		t.Run(class, func(t *testing.T) {
			t.Parallel()
			var feasible, infeasible, fragile int
			for seed := range testenv.Seeds(50) {
				b, random := generate(seed), rand.New(rand.NewPCG(uint64(seed), 1))
				o, optimum := oracle.New(b, solver, 1), brute.Solve(b).Point
				for _, share := range []float64{0, 0.3, 1} {
					values := someValues(b, optimum, random, share)
					got, err := Evaluate(t.Context(), o, values)
					want := brute.Evaluate(b, values)
					if err != nil || !agrees(got, want) {
						t.Fatalf("seed %d at %v: got %+v, %v; want %+v\n%s", seed, values[:b.Leader.End], got.Result, err, want, brute.Dump(b))
					}
					if got.Point == nil {
						infeasible++
						checkBlame(t, b, values, got)
						continue
					}
					feasible++
					if !near(got.WorstCase, got.Objective) || got.AtRisk != nil {
						fragile++
					}
				}
			}
			if min(feasible, infeasible, fragile) < 3 {
				t.Errorf("too few cases of one kind: %d feasible, %d infeasible, %d resting on ties", feasible, infeasible, fragile)
			}
		})
	}
}

func agrees(got *Evaluation, want brute.Evaluation) bool {
	switch {
	case got.Status == models.Unbounded:
		return math.IsInf(want.Best, 0)
	case want.Point == nil:
		return got.Status == models.Infeasible && (got.Answers == nil || slices.Equal(got.AtRisk, want.AtRisk))
	}
	return got.Status == models.Feasible && near(got.Objective, want.Best) && near(got.WorstCase, want.Worst) && slices.Equal(got.AtRisk, want.AtRisk)
}

// checkBlame requires that the constraints at fault are named, and can't be kept even without the others.
func checkBlame(t *testing.T, b *models.Bilevel, values []float64, got *Evaluation) {
	t.Helper()
	if got.Answers == nil || got.Status != models.Infeasible {
		return
	}
	if len(got.AtFault) == 0 || brute.Evaluate(WithConstraints(b, got.AtFault), values).Point != nil {
		t.Fatalf("%v is not at fault at %v\n%s", got.AtFault, values, brute.Dump(b))
	}
	for _, i := range got.AtFault {
		if name := b.Leader.Constraints[i].Label.String(); !strings.Contains(got.Reason, name) {
			t.Fatalf("%q doesn't name %s", got.Reason, name)
		}
	}
}

func TestRisksOfEveryResultEqualEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	for class, generate := range classes {
		t.Run(class, func(t *testing.T) {
			t.Parallel()
			solved := 0
			for seed := range testenv.Seeds(24) {
				b := generate(seed)
				got, _ := driver.Solve(t.Context(), b, driver.Options{Solver: solver, Threads: 1})
				if got == nil || got.Point == nil {
					continue
				}
				solved++
				if want := brute.Evaluate(b, got.Point); !near(got.WorstCase, want.Worst) || !slices.Equal(got.AtRisk, want.AtRisk) {
					t.Fatalf("seed %d at %v: worst case %v and %v at risk, want %v and %v\n%s",
						seed, got.Point, got.WorstCase, got.AtRisk, want.Worst, want.AtRisk, brute.Dump(b))
				}
			}
			if solved < 9 {
				t.Errorf("only %d models had a solution", solved)
			}
		})
	}
}

func rounded(point []float64, format byte, digits int) []float64 {
	point = slices.Clone(point)
	for v, value := range point {
		point[v], _ = strconv.ParseFloat(strconv.FormatFloat(value, format, digits, 64), 64)
	}
	return point
}

func TestVerifyAcceptsRoundedOptima(t *testing.T) {
	t.Parallel()
	solver, forgiven := testenv.Solver(t), 0
	for class, generate := range classes {
		for seed := range testenv.Seeds(50) {
			b := generate(seed)
			optimum := brute.Solve(b)
			if optimum.Point == nil {
				continue
			}
			for _, format := range []byte{'f', 'g'} {
				s := &solution.Solution{Point: rounded(optimum.Point, format, 6), Objective: rounded([]float64{optimum.Objective}, format, 6)[0]}
				verdict, err := Verify(t.Context(), oracle.New(b, solver, 1), s, Options{})
				if err != nil || len(verdict.Faults) > 0 {
					t.Fatalf("%s, seed %d, at %v: %v %v\n%s", class, seed, s.Point, verdict.Faults, err, brute.Dump(b))
				}
				if verdict.Forgiven != nil {
					forgiven++
				}
			}
		}
	}
	if forgiven < 10 {
		t.Errorf("rounding mattered only %d times", forgiven)
	}
}

// At other values of the leader, the optimum's answers are accepted exactly where they are still best ones.
func TestVerifyEqualsEnumeration(t *testing.T) {
	t.Parallel()
	solver, accepted := testenv.Solver(t), map[bool]int{}
	for class, generate := range classes {
		for seed := range testenv.Seeds(50) {
			b := generate(seed)
			optimum := brute.Solve(b).Point
			if optimum == nil {
				continue
			}
			point := someValues(b, optimum, rand.New(rand.NewPCG(uint64(seed), 2)), 0.4)
			verdict, err := Verify(t.Context(), oracle.New(b, solver, 1), &solution.Solution{Point: point, Objective: math.NaN()}, Options{})
			if want := isSolution(b, point); err != nil || want != (len(verdict.Faults) == 0) {
				t.Fatalf("%s, seed %d, at %v: faults %v, %v; want accepted = %v\n%s", class, seed, point, verdict.Faults, err, want, brute.Dump(b))
			}
			accepted[len(verdict.Faults) == 0]++
		}
	}
	if min(accepted[true], accepted[false]) < 30 {
		t.Errorf("too few cases of one kind: %v", accepted)
	}
}

func isSolution(b *models.Bilevel, point []float64) bool {
	best := brute.Evaluate(b, point).Values
	for f, block := range append(slices.Clone(b.Followers), b.Leader) {
		if f < len(best) && !near(block.Objective.Value(point), best[f]) {
			return false
		}
		for _, c := range block.Constraints {
			if value := c.Expr.Value(point); value < c.Lower-1e-6 || value > c.Upper+1e-6 {
				return false
			}
		}
	}
	return true
}
