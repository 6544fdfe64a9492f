package driver

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"bilc/backends"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

var generators = map[string]func(int) *models.Bilevel{"linking": brute.Linking, "lp-follower": brute.LPFollower, "mixed": brute.Mixed}

// eachClass runs a check on random models of the linking and lp-follower classes, and on mixtures.
func eachClass(t *testing.T, n int, check func(t *testing.T, seed int, b *models.Bilevel)) {
	t.Parallel()
	for class, generate := range generators {
		t.Run(class, func(t *testing.T) {
			t.Parallel()
			for seed := range testenv.Seeds(n) {
				check(t, seed, generate(seed))
			}
		})
	}
}

// solveAndAgree allows no refusal.
func solveAndAgree(t *testing.T, what string, seed int, b *models.Bilevel, want brute.Optimum, options Options) {
	t.Helper()
	options.Threads = 1
	got, err := Solve(t.Context(), b, options)
	if err != nil {
		t.Fatalf("%s, seed %d: %v\n%s", what, seed, err, brute.Dump(b))
	}
	agree(t, what, seed, b, want, got, nil)
}

func TestEveryClassEqualsEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	eachClass(t, 80, func(t *testing.T, seed int, b *models.Bilevel) {
		want := brute.Solve(b)
		solveAndAgree(t, "auto", seed, b, want, Options{Solver: solver})
		solveAndAgree(t, "the plain loop", seed, b, want, Options{Solver: solver, Masters: true})
	})
}

func TestExactMIPHasTheOptimumInEveryClass(t *testing.T) {
	solver := testenv.Solver(t)
	eachClass(t, 40, func(t *testing.T, seed int, b *models.Bilevel) {
		mip, err := Exact(t.Context(), b, Options{Solver: solver, Threads: 1})
		unbounded := func(v models.Variable) bool { return math.IsInf(v.Upper-v.Lower, 0) }
		if errors.As(err, new(*models.Refusal)) && slices.ContainsFunc(b.Vars, unbounded) {
			return
		}
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, brute.Dump(b))
		}
		solution, err := solver.Solve(t.Context(), mip, backends.Options{Lean: true, Strict: true})
		status := map[backends.Status]models.Status{
			backends.Optimal: models.Optimal, backends.Infeasible: models.Infeasible, backends.Unbounded: models.Unbounded,
		}[solution.Status]
		agree(t, "exact", seed, b, brute.Solve(b), &models.Result{Status: status, Objective: solution.Objective}, err)
	})
}

func TestEveryClassIgnoresUnits(t *testing.T) {
	solver := testenv.Solver(t)
	check := func(t *testing.T, seed int, b *models.Bilevel) {
		want := brute.Solve(b)
		other, money := inOtherUnits(b, seed)
		got, err := Solve(t.Context(), other, Options{Solver: solver, Threads: 1})
		if err != nil || got.Status != want.Status || want.Status == models.Optimal && !sample.Near(got.Objective/money, want.Objective) {
			t.Fatalf("seed %d: got %+v, %v; want %+v times %v\n%s", seed, got, err, want, money, brute.Dump(other))
		}
	}
	eachClass(t, 40, check)
	// Here round-off narrows a flow's box past a declared bound at which the optimum lies.
	check(t, 83, brute.LPFollower(83))
}

// inOtherUnits multiplies each objective and row, and each continuous variable, by a power of ten. It returns the leader's.
func inOtherUnits(b *models.Bilevel, seed int) (*models.Bilevel, float64) {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	power := func(most int) float64 { return math.Pow10(random.IntN(2*most+1) - most) }
	other, units := *b, make([]float64, len(b.Vars))
	other.Vars, other.Followers = slices.Clone(b.Vars), slices.Clone(b.Followers)
	for v := range other.Vars {
		units[v] = 1
		if other.Vars[v].Step == 0 {
			units[v] = power(4)
		}
		other.Vars[v].Lower, other.Vars[v].Upper = units[v]*b.Vars[v].Lower, units[v]*b.Vars[v].Upper
	}
	restate := func(e models.Expr, factor float64) models.Expr {
		e = models.Expr{Const: factor * e.Const, Terms: slices.Clone(e.Terms), Products: slices.Clone(e.Products)}
		for k, t := range e.Terms {
			e.Terms[k].Coef *= factor / units[t.Var]
		}
		for k, p := range e.Products {
			e.Products[k].Coef *= factor / units[p.Leader] / units[p.Follower]
		}
		return e
	}
	restateBlock := func(block *models.Block) float64 {
		block.Constraints = slices.Clone(block.Constraints)
		for i, c := range block.Constraints {
			factor := power(6)
			block.Constraints[i] = models.Constraint{Label: c.Label, Expr: restate(c.Expr, factor), Lower: factor * c.Lower, Upper: factor * c.Upper}
		}
		money := power(6)
		block.Objective = restate(block.Objective, money)
		return money
	}
	for f := range other.Followers {
		restateBlock(&other.Followers[f])
	}
	money := restateBlock(&other.Leader)
	return &other, money
}

func TestDeepTreesEqualEnumeration(t *testing.T) {
	t.Parallel()
	solver := testenv.Solver(t)
	for seed := range testenv.Seeds(20) {
		for _, b := range []*models.Bilevel{brute.Packing(seed), brute.RouteInterdiction(seed)} {
			solveAndAgree(t, "auto", seed, b, brute.Solve(b), Options{Solver: solver})
		}
	}
}
