// Package pricing searches models in which followers take or leave priced items. Each follower's bundles are listed as
// a menu, and the search picks a bundle for each, with prices at which it is the cheapest on its menu.
//
// It reads a model as a market, runs the rounds of the search, and writes the MIPs. The mathematics is in package market.
package pricing

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/base/parallel"
	"bilc/internal/follower/oracle"
	"bilc/internal/method"
	"bilc/internal/method/pricing/listing"
	"bilc/internal/method/pricing/market"
	"bilc/internal/mip/engine"
	"bilc/models"
)

// Method is the search by menus.
type Method struct {
	method.Completer
	tuning  Tuning
	reading *reading
	menus   *listing.Reading
	sign    float64
	started time.Time
	// steps counts the work that hasn't been spent yet.
	steps    atomic.Int64
	spending sync.Mutex
}

// New makes the method.
func New(s method.Setting) method.Method { return usualTuning.New(s) }

// NewMIP makes the method that hands the whole menu MIP to the solver.
func NewMIP(s method.Setting) method.Method {
	s.Masters = true
	return New(s)
}

// New makes the method with this tuning.
func (t Tuning) New(s method.Setting) method.Method {
	return &Method{Completer: method.Completer{Setting: s}, tuning: t, started: time.Now()}
}

// Accepts implements method.Method.
func (s *Method) Accepts(ctx context.Context, part *analysis.Part) (plan method.Plan, err error) {
	s.Part, s.sign = part, part.Program.Leader.Sense.Sign()
	plan = method.Plan{Name: "menu", About: "each follower's bundles are listed, and one search picks a bundle for each, with prices"}
	s.reading, err = s.readMenus(ctx, s.tuning.MenuLimit)
	if err != nil {
		return plan, err
	}
	if s.reading == nil {
		if s.Masters {
			return plan, method.ErrUnsuited
		}
		s.menus, err = listing.Read(ctx, part, s.Oracle, listing.Limits{Options: s.tuning.MostOptions, Memory: s.Memory, Threads: s.Threads})
		if err == nil {
			plan.Box, plan.About = s.menus.Part.Box, "each follower's answers are listed; annealing finds solutions while a relaxation closes the gap"
		}
		return plan, err
	}
	plan.Box = s.reading.Box
	switch listed := isListed(s.reading.Market); {
	case !listed && s.Masters:
		return plan, method.ErrUnsuited
	case !listed:
		plan.Name, plan.About = "shortlist", "menus are too long to list, so bundles are tried in the order of what they could earn"
	case len(s.reading.Market.Buyers) > fewBuyers:
		plan.About = "each follower's bundles are listed; neighbourhood search finds solutions while a relaxation closes the gap"
	}
	return plan, nil
}

// Run implements method.Method.
func (s *Method) Run(ctx context.Context, ledger method.Ledger) (err error) {
	s.Ledger = ledger
	if s.menus != nil {
		return s.searchMenus(ctx, s.menus)
	}
	// A solver that the user names is given the whole MIP, where that is of a size to solve.
	if !s.Masters && (!isListed(s.reading.Market) || len(s.reading.Market.Buyers) > fewBuyers || engine.InProcess(s.Solver)) {
		if err := s.searchMarket(ctx, s.reading); !errors.Is(err, market.ErrTooHard) {
			return err
		}
		return method.TooCoarse
	}
	for try := 0; try < 2 && err == nil && !ledger.Closed(); try++ {
		err = s.solveMenuMIP(ctx, s.reading, try > 0)
	}
	return err
}

// Exact is the menu MIP of a part, or method.ErrUnsuited if it has none.
func Exact(ctx context.Context, part *analysis.Part, o *oracle.Oracle) (*models.MIP, error) {
	s := &Method{Completer: method.Completer{Setting: method.Setting{Masters: true, Oracle: o, Threads: o.Threads}, Part: part}}
	reading, err := s.readMenus(ctx, exportMenuLimit)
	if reading == nil || err != nil || !isListed(reading.Market) {
		return nil, cmp.Or(err, method.ErrUnsuited)
	}
	return &NewMenuMIP(reading).MIP, nil
}

// The most bundles that are looked at to list one menu: for a search, and for an exported MIP.
const (
	searchMenuLimit = 4000
	exportMenuLimit = 60000
)

// A Tuning holds the sizes at which auto changes its approach. Tests move them, to force each approach
// onto small models.
type Tuning struct {
	MenuLimit int
	// FirstWork is the work of a market's first round, and FirstBatch the bundles that a shortlist starts with.
	FirstWork, FirstBatch int
	// WholeUpTo is the most buyers for which the tree takes on a whole part.
	WholeUpTo int
	// Crowd is the number of buyers for each price above which prices are swept.
	Crowd int
	// MostOptions are looked at for one menu. With FewOptions in all, bilc's own tree tries the MIP first.
	MostOptions, FewOptions int
	// FewPrices is the most variables that boxes are divided by.
	FewPrices int
	// FirstSweeps is the length of the first annealing.
	FirstSweeps int64
}

// Usual is the tuning that New uses.
func Usual() Tuning { return usualTuning }

var usualTuning = Tuning{
	MenuLimit: searchMenuLimit, FirstWork: 20_000_000, FirstBatch: 256, WholeUpTo: fewBuyers, Crowd: 6,
	MostOptions: 20_000, FewOptions: 200, FewPrices: 8, FirstSweeps: 25,
}

// fewBuyers is the size up to which a market is searched whole from the start.
const fewBuyers = 30

func isListed(m *market.Market) bool {
	return !slices.ContainsFunc(m.Buyers, func(b *market.Buyer) bool { return b.Menu == nil })
}

// solveMenuMIP hands the exact MIP to the solver.
func (s *Method) solveMenuMIP(ctx context.Context, reading *reading, strict bool) error {
	mip, began := NewMenuMIP(reading), time.Now()
	options := s.SolverOptions()
	options.Lean, options.Strict = true, strict
	doubt := method.Distrust(&mip.MIP)
	if doubt == nil {
		options.OnBound = func(bound float64) { s.Ledger.Raise(s.sign * bound) }
	}
	var failure error
	options.OnSolution = func(solution []float64) {
		// The solver's thread can't start another solve.
		if failure == nil {
			failure = parallel.Aside(func() error { return s.offerBundles(ctx, reading, mip.Read(solution)) })
		}
	}
	solution, err := s.Solver.Solve(ctx, &mip.MIP, options)
	s.Ledger.Count(1, 0)
	if err != nil || failure != nil && !method.IsStop(failure) {
		return errors.Join(err, failure)
	}
	if s.OnRound != nil {
		round := method.Round{Master: &mip.MIP, Bound: solution.Bound, Seconds: time.Since(began).Seconds()}
		if err := s.OnRound(round); err != nil {
			return err
		}
	}
	if solution.Status == backends.Infeasible {
		return cmp.Or[error](doubt, method.ErrNoChoice)
	}
	if doubt == nil {
		s.Ledger.Raise(s.sign * solution.Bound)
	}
	if _, best := s.Ledger.Best(); solution.Point != nil && s.sign*solution.Objective < best {
		err = s.offerBundles(s.Grace, reading, mip.Read(solution.Point))
	}
	if err == nil && solution.Status == backends.Stopped {
		return method.ErrStopped
	}
	return cmp.Or(err, doubt)
}

// offerBundles completes a point of the menu MIP, and offers it at the best prices for its bundles.
func (s *Method) offerBundles(ctx context.Context, reading *reading, point []float64) error {
	if err := s.fillIn(reading, point, reading.Bundles(point)); err != nil {
		return err
	}
	return s.OfferRepriced(ctx, s.Oracle.Gauge.Tidy(point))
}
