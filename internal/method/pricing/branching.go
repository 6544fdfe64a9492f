package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/method"
	"bilc/internal/method/pricing/menu"
	"bilc/internal/mip/engine"
	"bilc/internal/mip/tree"
	"bilc/models"
)

const (
	// treeWork is the most that the tree spends on a small market.
	treeWork = 100_000_000
	// treeFollowers is the most for which the tree takes on a whole market, and treeShare its work for each step of annealing.
	treeFollowers, treeShare = 100, 4
)

// A menuTree searches a menu MIP in bilc's own tree, and adds its value cuts lazily.
type menuTree struct {
	*search
	*tree.Tree
	market *menu.Market
	mip    *menu.MIP
	// extend, unless it is nil, makes a solution of the search's market from one of this.
	extend func(*menu.Solution) *menu.Solution
}

// suitsTree reports whether followers compete only by price, and are few. Then the LP is small, and no other bound is near it.
func (m *search) suitsTree() bool {
	return len(m.Followers) <= treeFollowers && m.Size() > m.tuning.FewOptions && int64(m.Size()) <= m.Memory/mipBytes &&
		engine.InProcess(m.Solver) && m.tuning.OptionWork > 0 && !slices.ContainsFunc(m.Rules, func(r menu.Rule) bool { return r.OnSales })
}

func (m *search) newTree(market *menu.Market, extend func(*menu.Solution) *menu.Solution) *menuTree {
	t := &menuTree{search: m, market: market, mip: menu.NewLazyMIP(market), extend: extend}
	t.Tree = tree.New(tree.Problem{
		MIP: &t.mip.MIP, Memory: m.Memory / 2, Once: true, Judge: t, Separators: []tree.Separator{t}, Pulse: m.spend,
		Rules: []tree.Rule{tree.Fractions{Among: t.mip.Decisions()}, tree.Fractions{}},
	})
	t.Spend(100*market.Size() + 2000*len(t.mip.Columns))
	t.Plant()
	return t
}

// branch searches a small market, and returns its bound.
func (m *search) branch(ctx context.Context, market *menu.Market, extend func(*menu.Solution) *menu.Solution) (float64, error) {
	t := m.newTree(market, extend)
	for !t.Done() && t.Work() < treeWork {
		if err := t.Dive(ctx); err != nil {
			return math.Inf(1), err
		}
	}
	return -t.Bound(), nil
}

// grow goes on with the tree of the whole market.
func (t *menuTree) grow(ctx context.Context, a allowance) error {
	pace, over := t.meter(ctx, a), false
	t.Pulse = func(work int64) error {
		progress, err := pace(work)
		over = progress >= 1
		return err
	}
	for !over && !t.Done() {
		err := t.Dive(ctx)
		if err = cmp.Or(t.limit(-t.Bound()), err); err != nil {
			return err
		}
	}
	if t.Done() && !t.Ledger.Closed() {
		return cmp.Or[error](t.limit(-t.Bound()), method.TooCoarse)
	}
	return nil
}

func (t *menuTree) Cutoff() float64 { return t.Ledger.Cutoff() }

func (t *menuTree) Separate(context.Context, *tree.Tree) error {
	t.Spend(t.mip.Broken(t.X, func(row models.Row) { t.Propose(tree.Cut{Terms: row.Terms, Upper: row.Upper}) }))
	return nil
}

func (t *menuTree) Enforce(ctx context.Context, _ *tree.Tree) ([]tree.Choice, error) {
	if err := t.Separate(ctx, t.Tree); err != nil || t.Ray != nil || t.Proposed() > 0 {
		return nil, err
	}
	polished, err := t.polish(t.market, t.mip.Read(t.X))
	if polished != nil && t.extend != nil {
		polished = t.extend(polished)
	}
	if polished != nil {
		_, err = t.offer(polished)
	}
	return nil, err
}
