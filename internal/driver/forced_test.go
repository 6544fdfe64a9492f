package driver

import (
	"context"
	"errors"
	"slices"
	"testing"

	"bilc/internal/method"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// force makes a search in which a method leads alone, with the tree behind it. It is nil if the method doesn't take the model.
func force(t *testing.T, b *models.Bilevel, pick func(*search) entry) (*search, *worker) {
	t.Helper()
	s, err := newSearch(b, Options{Solver: testenv.Solver(t), Threads: 1})
	if err != nil {
		return nil, nil
	}
	e := pick(s)
	e.beside, e.alone, s.grace, s.methods = nil, true, t.Context(), []entry{byTree}
	w := s.newWorker(e)
	if err := w.accept(t.Context()); err != nil {
		return nil, nil
	}
	return s, w
}

func TestEachMethodAloneEqualsEnumeration(t *testing.T) {
	type generator = func(int) *models.Bilevel
	for name, c := range map[string]struct {
		entry
		kinds []generator
		// least is the share of the models that it must prove itself.
		least float64
	}{
		"ranking":     {byRanking, []generator{brute.SubsetPricing}, 0.5},
		"dualisation": {byDuals, []generator{brute.RouteInterdiction, brute.RouteInterdiction, brute.LPFollower, brute.Interdiction}, 0.15},
		"tabulation":  {byTables, []generator{brute.Linking, brute.Interdiction, brute.Mixed, brute.Packing, brute.Hard["decimal sums"]}, 0.2},
		"enumeration": {byTrying, []generator{brute.Linking, brute.Mixed, brute.Interdiction, brute.RuledPricing, brute.RouteInterdiction}, 0.3},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			runs, proofs := 0, 0
			for seed := range testenv.Seeds(200) {
				b := c.kinds[seed%len(c.kinds)](seed)
				variant := b
				if seed%7 == 0 {
					variant = brute.Loosened(b, seed)
				}
				runs++
				s, lead := force(t, variant, func(*search) entry { return c.entry })
				if s == nil {
					continue
				}
				got, err := s.solve(t.Context(), func(ctx context.Context) error { return s.runFrom(ctx, lead) })
				agree(t, name, seed, variant, brute.Solve(b), got, err)
				if s.takeovers == 0 {
					proofs++
				}
			}
			if float64(proofs) < c.least*float64(runs) {
				t.Errorf("it proved only %d of %d models", proofs, runs)
			}
		})
	}
}

func TestIndependentPartsAddUp(t *testing.T) {
	t.Parallel()
	kinds := []func(int) *models.Bilevel{brute.Linking, brute.RuledPricing, brute.LPFollower, brute.Interdiction, brute.Mixed}
	runs, split := 0, 0
	for seed := range testenv.Seeds(150) {
		a, b := kinds[seed%len(kinds)](seed), kinds[seed/len(kinds)%len(kinds)](seed+1)
		first, second, both := brute.Solve(a), brute.Solve(b), brute.Together(a, b)
		want := brute.Optimum{Status: models.Optimal, Objective: a.Leader.Sense.Sign()*first.Objective + b.Leader.Sense.Sign()*second.Objective}
		for _, status := range []models.Status{models.Unbounded, models.Infeasible} {
			if first.Status == status || second.Status == status {
				want.Status = status
			}
		}
		runs++
		s, lead := force(t, both, (*search).byPieces)
		if s == nil {
			continue
		}
		split++
		got, err := s.solve(t.Context(), func(ctx context.Context) error { return s.runFrom(ctx, lead) })
		agree(t, "together", seed, both, want, got, err)
	}
	if split < runs/2 {
		t.Errorf("only %d of %d models were split", split, runs)
	}
}

func TestLocalSearchFindsSolutionsInEveryClass(t *testing.T) {
	t.Parallel()
	findsSolutions(t, byAnnealing, brute.Linking, brute.RuledPricing, brute.LPFollower, brute.Interdiction, brute.Mixed, brute.Tolls)
}

func TestHomotopyFindsPrices(t *testing.T) {
	t.Parallel()
	findsSolutions(t, byHomotopy, brute.Tolls, brute.SubsetPricing, brute.PlainPricing)
}

// A heuristic proves nothing. Its solutions must be true, and on models so small nearly always the best.
func findsSolutions(t *testing.T, heuristic entry, kinds ...func(int) *models.Bilevel) {
	t.Helper()
	var solvable, found, best int
	for seed := range testenv.Seeds(120) {
		b := kinds[seed%len(kinds)](seed)
		want := brute.Solve(b)
		s, lead := force(t, b, func(*search) entry { return heuristic })
		if s == nil || want.Status == models.Unbounded {
			continue
		}
		s.limit = second / 200
		got, err := s.solve(t.Context(), func(ctx context.Context) error { return s.runStage(ctx, lead) })
		if _, stalled := errors.AsType[method.Stall](err); err != nil && !stalled {
			t.Fatalf("seed %d: %v\n%s", seed, err, brute.Dump(b))
		}
		if sign := b.Leader.Sense.Sign(); got.Point != nil && !sample.Near(got.Objective, want.Objective) && !(sign*got.Objective > sign*want.Objective) {
			t.Fatalf("seed %d: got %v, and the optimum is %v\n%s", seed, got.Objective, want.Objective, brute.Dump(b))
		}
		outcomes := []bool{want.Point != nil, got.Point != nil, sample.Near(got.Objective, want.Objective)}
		for k, count := range []*int{&solvable, &found, &best} {
			if !slices.Contains(outcomes[:k+1], false) {
				*count++
			}
		}
	}
	if solvable < 20 || 100*found < 95*solvable || 100*best < 85*solvable {
		t.Errorf("of %d models with a solution, it found one for %d and the best for %d", solvable, found, best)
	}
}
