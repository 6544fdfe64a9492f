package pricing

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"bilc/backends"
	"bilc/internal/base/parallel"
	"bilc/internal/method"
	"bilc/internal/method/pricing/market"
	"bilc/models"
)

// A ruledMarket is a large one that isn't plain: the leader has rules on prices, say, or must sell so much.
// It is searched as a large part is, but with the solver doing all the work on the menu MIP.
type ruledMarket struct {
	*Method
	reading *reading
	menu    *MenuMIP
	// The MIP's columns from this one on are the quotas.
	quotas int
	random *rand.Rand
}

// A neighbourhood of a ruled market frees so many buyers, and gets so many of the solver's nodes.
const (
	ruledSize  = 20
	ruledNodes = 200
)

// searchRuled alternates between the relaxation in which only quotas are whole, and neighbourhoods.
// It returns once that relaxation is solved, since only the whole MIP can close the rest of the gap.
func (s *Method) searchRuled(ctx context.Context, reading *reading) error {
	r := &ruledMarket{Method: s, reading: reading, menu: NewMenuMIP(reading), random: rand.New(rand.NewPCG(uint64(s.Seed), 0))}
	relaxed := r.copyMIP()
	for j := range relaxed.Columns {
		relaxed.Columns[j].Integer = false
	}
	r.quotas = len(relaxed.Columns)
	for _, mip := range []*models.MIP{relaxed, &r.menu.MIP} {
		reading.Market.AddQuotas(mip, func(c, k int) []models.Term { return []models.Term{{Var: r.menu.Takes(c, k), Coef: 1}} })
	}
	// Selling nothing is usually allowed, and gives the neighbourhoods somewhere to start.
	if err := s.offerBundles(ctx, reading, reading.LeaderValues(reading.Market.Tops())); err != nil {
		return err
	}
	if point, _ := s.Ledger.Best(); point == nil {
		// A leader that must sell so much has its best chance at the lowest prices.
		if err := s.OfferResponse(ctx, reading.LeaderValues(make([]float64, len(reading.Prices)))); err != nil {
			return err
		}
	}
	for nodes, sweeps := 1, 2; !s.Ledger.Closed(); nodes, sweeps = min(100*nodes, math.MaxInt32), 2*sweeps {
		s.Ledger.Count(1, 0)
		solution, err := r.relax(ctx, relaxed, nodes)
		if err == nil && solution.Point != nil {
			err = r.follow(ctx, solution.Point)
		}
		if err == nil {
			err = r.sweep(ctx, sweeps)
		}
		if err != nil || solution.Status != backends.Stopped {
			return err
		}
	}
	return nil
}

func (r *ruledMarket) copyMIP() *models.MIP {
	mip := r.menu.MIP
	mip.Columns, mip.Rows = slices.Clone(mip.Columns), slices.Clip(mip.Rows)
	return &mip
}

// withShareOfTime limits a step to a share of the time that is left, so that later steps get their turn.
func withShareOfTime(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Duration(share*float64(time.Until(deadline))))
	}
	return context.WithCancel(ctx)
}

func (r *ruledMarket) relax(ctx context.Context, relaxed *models.MIP, nodes int) (backends.Solution, error) {
	share, cancel := withShareOfTime(ctx, 0.5)
	defer cancel()
	raise := func(bound float64) { r.Ledger.Raise(r.sign * bound) }
	solution, err := r.Solver.Solve(share, relaxed, backends.Options{Seed: r.Seed, NodeLimit: nodes, Lean: nodes > 1, OnBound: raise})
	switch {
	case err != nil:
		return solution, err
	case solution.Status == backends.Infeasible:
		return solution, method.ErrNoChoice
	}
	raise(solution.Bound)
	return solution, ctx.Err()
}

// follow looks for a solution within the quotas of the relaxation's.
func (r *ruledMarket) follow(ctx context.Context, relaxed []float64) error {
	mip := r.copyMIP()
	for j := r.quotas; j < len(mip.Columns); j++ {
		mip.Columns[j].Upper = relaxed[j]
	}
	share, cancel := withShareOfTime(ctx, 0.5)
	defer cancel()
	solution, err := r.Solver.Solve(share, mip, backends.Options{Seed: r.Seed, NodeLimit: 1})
	if err != nil {
		return err
	}
	return r.take(ctx, solution)
}

func (r *ruledMarket) take(ctx context.Context, solution backends.Solution) error {
	if _, best := r.Ledger.Best(); solution.Point == nil || r.sign*solution.Objective >= best-r.Ledger.Tolerance(r.sign*solution.Objective) {
		return nil
	}
	return r.offerBundles(ctx, r.reading, r.menu.Read(solution.Point))
}

// sweep tries enough neighbourhoods to free each buyer that many times.
func (r *ruledMarket) sweep(ctx context.Context, times int) error {
	buyers := r.reading.Market.Buyers
	for tried := 0; tried*ruledSize < times*len(buyers) && !r.Ledger.Closed(); tried += r.Threads {
		point, _ := r.Ledger.Best()
		if point == nil {
			return nil
		}
		plan := r.reading.Market.NewPlan(r.reading.Bundles(point), r.reading.ItemPrices(point))
		if plan == nil {
			return nil
		}
		picker := market.NewImprover(r.reading.Market, plan, r.Seed)
		mips, solutions := make([]*models.MIP, r.Threads), make([]backends.Solution, r.Threads)
		for i := range mips {
			free, _ := picker.Rivals(ruledSize, r.random)
			mips[i] = r.pin(plan, free)
		}
		err := parallel.For(ctx, r.Threads, len(mips), func(i int) (err error) {
			solutions[i], err = r.Solver.Solve(ctx, mips[i], backends.Options{Lean: true, NodeLimit: ruledNodes})
			return err
		})
		for _, solution := range solutions {
			if err == nil {
				err = r.take(ctx, solution)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// pin is the MIP in which all but the free buyers keep the plan's bundles.
func (r *ruledMarket) pin(plan *market.Plan, free []int) *models.MIP {
	mip := r.copyMIP()
	for c, buyer := range r.reading.Market.Buyers {
		for k := 0; k < len(buyer.Offers) && !slices.Contains(free, c); k++ {
			column := &mip.Columns[r.menu.Takes(c, k)]
			column.Upper = 0
			if plan.Bundles[c].Set.Has(k) {
				column.Lower, column.Upper = 1, 1
			}
		}
	}
	return mip
}
