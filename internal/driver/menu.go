package driver

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"bilc/backends"
	"bilc/internal/base/parallel"
	"bilc/internal/method/market"
	"bilc/internal/reform"
)

// The most bundles that are looked at to list one menu: for a search, and for an exported MIP.
const (
	searchMenuLimit = 4000
	exportMenuLimit = 60000
)

// A tuning holds the sizes at which auto changes its approach. Tests move them, to force each approach
// onto small models.
type tuning struct {
	menuLimit int
	// firstWork is the work of a market's first round, and firstBatch the bundles that a shortlist starts with.
	firstWork, firstBatch int
	// wholeUpTo is the most buyers for which the tree takes on a whole part.
	wholeUpTo int
	// crowd is the number of buyers for each price above which prices are swept.
	crowd   int
	mipOnly bool
}

var usualTuning = tuning{menuLimit: searchMenuLimit, firstWork: 20_000_000, firstBatch: 256, wholeUpTo: fewBuyers, crowd: fewBuyers}

// fewBuyers is the size up to which a market is searched whole from the start.
const fewBuyers = 30

// chooseMenu offers the methods that work on menus, if they apply.
func (s *search) chooseMenu(ctx context.Context) (method, bool, error) {
	if s.Algorithm != Auto {
		return method{}, false, nil
	}
	shop, err := s.openShop(ctx, s.tuning.menuLimit)
	if shop == nil || err != nil {
		return method{}, false, err
	}
	s.measureWithin(shop.Box)
	m := method{name: "menu", about: "each follower's bundles are listed, and one search picks a bundle for each, with prices"}
	listed := isListed(shop.Market)
	switch {
	case !listed && s.OnRound != nil:
		return method{}, false, nil
	case !listed:
		m.name, m.about = "shortlist", "menus are too long to list, so bundles are tried in the order of what they could earn"
	case len(shop.Market.Buyers) > fewBuyers:
		m.about = "each follower's bundles are listed; neighbourhood search finds solutions while a relaxation closes the gap"
	}
	m.run = func(ctx context.Context) error { return s.runMenu(ctx, shop, listed) }
	return m, true, nil
}

// runMenu tries up to three exact methods. The later ones only run if the numbers defeat the one before.
func (s *search) runMenu(ctx context.Context, shop *reform.Shop, listed bool) error {
	// A solver that the user names is given the whole MIP, where that is of a size to solve.
	forSolver := s.OnRound != nil || listed && (s.tuning.mipOnly || len(shop.Market.Buyers) <= fewBuyers && !s.inProcess())
	if shop.Plain && !forSolver {
		if err := s.searchMarket(ctx, shop); err != nil && !errors.Is(err, market.ErrTooHard) {
			return err
		} else if s.closed() {
			return nil
		}
		s.fellBack = true
	}
	if !shop.Plain && !forSolver && len(shop.Market.Buyers) > s.tuning.wholeUpTo {
		if err := s.searchRuled(ctx, shop); err != nil || s.closed() {
			return err
		}
	}
	for try := 0; listed && try < 2; try++ {
		if err := s.solveMenuMIP(ctx, shop, try > 0); s.closed() || err != nil {
			return err
		}
	}
	return s.fallBack(ctx)
}

func isListed(m *market.Market) bool {
	return !slices.ContainsFunc(m.Buyers, func(b *market.Buyer) bool { return b.Menu == nil })
}

func (s *search) inProcess() bool { return strings.HasPrefix(s.Solver.Name(), "highs ") }

// fallBack hands an unfinished search to the cut loop.
func (s *search) fallBack(ctx context.Context) error {
	loop, err := s.chooseLoop(ctx)
	if err != nil {
		return err
	}
	s.stats.Algorithm, s.fellBack = loop.name, true
	return loop.run(ctx)
}

// solveMenuMIP hands the exact MIP to the solver.
func (s *search) solveMenuMIP(ctx context.Context, shop *reform.Shop, strict bool) error {
	mip, began := reform.NewMenuMIP(shop), time.Now()
	options := s.solverOptions()
	options.Lean, options.Strict = true, strict
	options.OnBound = func(bound float64) { s.raise(s.sign * bound) }
	var failure error
	options.OnSolution = func(solution []float64) {
		// The solver's thread can't start another solve.
		if failure == nil {
			failure = parallel.Aside(func() error { return s.offerBundles(ctx, shop, mip.Read(solution)) })
		}
	}
	solution, err := s.Solver.Solve(ctx, &mip.MIP, options)
	if s.stats.Iterations++; err != nil || failure != nil && !isStop(failure) {
		return errors.Join(err, failure)
	}
	if s.OnRound != nil {
		round := Round{Number: s.stats.Iterations, Master: &mip.MIP, Bound: solution.Bound, Seconds: time.Since(began).Seconds()}
		if err := s.OnRound(round); err != nil {
			return err
		}
	}
	if solution.Status == backends.Infeasible {
		return errNoChoice
	}
	s.raise(s.sign * solution.Bound)
	if _, best := s.incumbent(); solution.Point != nil && s.sign*solution.Objective < best {
		err = s.offerBundles(s.grace, shop, mip.Read(solution.Point))
	}
	point, _ := s.incumbent()
	switch {
	case err == nil && solution.Status == backends.Stopped:
		return errStopped
	case err == nil && solution.Status == backends.Unbounded && point != nil:
		return errEndless
	}
	return err
}

// offerBundles completes a point of the menu MIP, and offers it at the best prices for its bundles.
func (s *search) offerBundles(ctx context.Context, shop *reform.Shop, point []float64) error {
	if err := s.fillIn(shop, point, shop.Bundles(point)); err != nil {
		return err
	}
	return s.offerRepriced(ctx, s.oracle.Gauge.Tidy(point))
}
