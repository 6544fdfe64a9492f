// Package pricing searches models in which the leader sets prices, under any linear rules. Each follower's answers are
// listed as a menu, and the search picks an option for each, with prices at which it is the cheapest.
//
// Package listing reads the menus, and menu has their mathematics. The ways to search them are in anneal, boxes, bundles and
// lagrange. This package shares the work out among those.
package pricing

import (
	"cmp"
	"context"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/follower/oracle"
	"bilc/internal/method"
	"bilc/internal/method/pricing/bundles"
	"bilc/internal/method/pricing/listing"
	"bilc/internal/method/pricing/menu"
	"bilc/internal/mip/engine"
	"bilc/models"
)

// A Tuning holds the sizes at which auto changes its approach. Tests move them, to force each approach
// onto small models.
type Tuning struct {
	// MostOptions are looked at for one menu, and MenuLimit for one that a knapsack can stand for.
	MostOptions, MenuLimit int
	// FirstWork is the work of a first round, and FirstBatch the bundles that a shortlist starts with.
	FirstWork, FirstBatch int
	// WholeUpTo is the most followers for which the tree of bundles takes on a whole market.
	WholeUpTo int
	// Boxes are divided by at most FewPrices variables, with Crowd followers for each.
	FewPrices, Crowd int
	// With FewOptions in all, bilc's own tree tries the MIP first.
	FewOptions int
	// FirstSweeps is the length of the first annealing. The first decomposition gets OptionWork for each option, and the first
	// dive BuyerWork for each follower.
	FirstSweeps, OptionWork, BuyerWork int64
}

// Usual is the tuning that New uses.
func Usual() Tuning {
	return Tuning{
		MostOptions: 20_000, MenuLimit: 4000, FirstWork: 20_000_000, FirstBatch: 256, WholeUpTo: fewBuyers, FewPrices: 8, Crowd: 6,
		FewOptions: 200, FirstSweeps: 25, OptionWork: 120_000, BuyerWork: 1_200_000,
	}
}

const (
	// fewBuyers is the size up to which a market is searched whole from the start.
	fewBuyers = 30
	// exportOptions are looked at for one menu of an exported MIP.
	exportOptions = 60_000
)

// Method is the search by menus.
type Method struct {
	method.Setting
	tuning Tuning
	menus  *listing.Reading
	// view is nil unless the followers take or leave items.
	view *bundles.View
}

// New makes the method.
func New(s method.Setting) method.Method { return Usual().New(s) }

// New makes the method with this tuning.
func (t Tuning) New(s method.Setting) method.Method { return &Method{Setting: s, tuning: t} }

func isLong(f *menu.Follower) bool { return f.Long != nil }
func mixes(f *menu.Follower) bool  { return f.Mixes }

// Accepts implements method.Method.
func (s *Method) Accepts(ctx context.Context, part *analysis.Part) (plan method.Plan, err error) {
	limits := listing.Limits{Options: s.tuning.MostOptions, Knapsack: s.tuning.MenuLimit, Memory: s.Memory, Threads: s.Threads}
	if s.Masters && slices.ContainsFunc(part.Followers, func(f analysis.Follower) bool { return f.Class != analysis.Pricing }) {
		return plan, method.ErrUnsuited
	}
	s.menus, err = listing.Read(ctx, part, s.Oracle, limits)
	if err != nil {
		return plan, err
	}
	plan = method.Plan{Name: "menu", About: "each follower's answers are listed, and one search picks an answer for each, with prices", Box: s.menus.Part.Box}
	if !s.Masters {
		s.view = bundles.NewView(s.menus.Market)
	}
	switch {
	case s.view == nil && s.menus.Some(isLong), s.Masters && s.menus.Some(mixes):
		return plan, method.ErrUnsuited
	case s.menus.Some(isLong):
		plan.Name, plan.About = "shortlist", "menus are too long to list, so bundles are tried in the order of what they could earn"
	case len(s.menus.Followers) > fewBuyers:
		plan.About = "each follower's answers are listed; annealing and neighbourhoods find solutions while a relaxation closes the gap"
	}
	return plan, nil
}

// Run implements method.Method.
func (s *Method) Run(ctx context.Context, ledger method.Ledger) error {
	m := &search{Method: s, Market: s.menus.Market, Ledger: ledger, running: ctx}
	defer func() { m.solving.end() }()
	if point, _ := ledger.Best(); point != nil {
		m.best = s.menus.Solution(point)
	}
	// A solver that the user names is given the whole MIP, where that is of a size to solve.
	few := len(m.Followers) <= s.tuning.WholeUpTo
	whole := s.Masters || few && !engine.InProcess(s.Solver) && !m.Some(mixes)
	if m.Some(isLong) || s.view != nil && few && !whole {
		if err := m.searchBundles(ctx); err != nil || ledger.Closed() {
			return err
		}
	}
	err := s.menus.Appraise(ctx)
	if whole && err == nil && !ledger.Closed() {
		err = m.solve(ctx, allowance{work: endless})
	}
	if err != nil || ledger.Closed() {
		return err
	}
	return m.runRounds(ctx)
}

// Exact is the menu MIP of a part, or method.ErrUnsuited if it has none.
func Exact(ctx context.Context, part *analysis.Part, o *oracle.Oracle, memory int64) (*models.MIP, error) {
	s := &Method{
		Setting: method.Setting{Masters: true, Oracle: o, Threads: o.Threads, Memory: memory},
		tuning:  Tuning{MostOptions: exportOptions, MenuLimit: exportOptions},
	}
	if _, err := s.Accepts(ctx, part); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	if err := s.menus.Appraise(ctx); err != nil {
		return nil, err
	}
	return inOwnSense(menu.NewMIP(s.menus.Market), part), nil
}

// inOwnSense is a copy of a menu MIP that has the leader's objective as it was written.
func inOwnSense(p *menu.MIP, part *analysis.Part) *models.MIP {
	mip := p.MIP
	mip.Name = part.Program.Name
	if part.Program.Leader.Sense == models.Minimize {
		mip.Sense, mip.Offset, mip.Columns = models.Minimize, 0-mip.Offset, slices.Clone(mip.Columns)
		for j := range mip.Columns {
			mip.Columns[j].Cost = 0 - mip.Columns[j].Cost
		}
	}
	return &mip
}
