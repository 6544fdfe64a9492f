package pricing

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"

	"bilc/internal/method"
	"bilc/internal/method/pricing/menu"
	"bilc/internal/mip/engine"
	"bilc/internal/mip/tree"
	"bilc/models"
)

const (
	// treeWork is the most that the tree spends on a small market, or on a neighbourhood.
	treeWork = 100_000_000
	// treeFollowers is the most for which the tree takes on a whole market, and treeShare its work for each step of annealing.
	treeFollowers, treeShare = 100, 2
)

// A menuTree searches a menu MIP in bilc's own tree, and adds its value cuts lazily.
type menuTree struct {
	*search
	*tree.Tree
	market *menu.Market
	mip    *menu.MIP
	// extend, unless it is nil, makes a solution of the search's market from one of this.
	extend func(*menu.Solution) *menu.Solution
	// whole says that all options may be taken.
	whole bool
	// nearby is the work spent on neighbourhoods.
	nearby int64
	random *rand.Rand
}

// suitsTree reports whether followers compete only by price, and are few. Then the LP is small, and no other bound is near it.
func (m *search) suitsTree() bool {
	return len(m.Followers) <= treeFollowers && m.Size() > m.tuning.FewOptions && int64(m.Size()) <= m.Memory/mipBytes &&
		engine.InProcess(m.Solver) && m.tuning.OptionWork > 0 && !slices.ContainsFunc(m.Rules, func(r menu.Rule) bool { return r.OnSales })
}

func (m *search) newTree(market *menu.Market, only [][]int, extend func(*menu.Solution) *menu.Solution) *menuTree {
	t := &menuTree{search: m, market: market, mip: menu.NewLazyMIP(market, only), extend: extend, whole: only == nil}
	t.Tree = tree.New(tree.Problem{
		MIP: &t.mip.MIP, Memory: m.Setting.Memory / 2, Once: true, Judge: t, Separators: []tree.Separator{t}, Pulse: m.spend,
		Rules: []tree.Rule{tree.Fractions{Among: t.mip.Decisions()}, tree.Fractions{}},
	})
	t.Spend(100*market.Size() + 2000*len(t.mip.Columns))
	t.Plant()
	return t
}

// branch searches a small market, or some options of one, and returns its bound.
func (m *search) branch(ctx context.Context, market *menu.Market, only [][]int, extend func(*menu.Solution) *menu.Solution) (float64, error) {
	t := m.newTree(market, only, extend)
	err := t.dive(ctx, treeWork)
	return -t.Tree.Bound(), err
}

func (t *menuTree) dive(ctx context.Context, work int64) (err error) {
	for err == nil && !t.Done() && t.Work() < work {
		err = t.Dive(ctx)
	}
	return err
}

var errTurnOver = errors.New("the allowance is gone")

// grow goes on with the tree of the whole market.
func (t *menuTree) grow(ctx context.Context, a allowance) error {
	pace, over := t.meter(ctx, a), false
	t.Heuristics = []tree.Heuristic{t}
	t.Pulse = func(work int64) error {
		progress, err := pace(work)
		over = progress >= 1
		return err
	}
	for !over && !t.Done() {
		err := t.Dive(ctx)
		if err = cmp.Or(t.limit(-t.Tree.Bound()), err); err != nil {
			return err
		}
	}
	if t.Done() && !t.Ledger.Closed() {
		return method.TooCoarse
	}
	return nil
}

func (t *menuTree) Cutoff() float64 { return t.Ledger.Cutoff() }

func (t *menuTree) propose(thorough bool) {
	t.Spend(t.mip.Broken(t.X, thorough, func(row models.Row) { t.Propose(tree.Cut{Terms: row.Terms, Upper: row.Upper}) }))
}

func (t *menuTree) Separate(context.Context, *tree.Tree) error {
	t.propose(t.whole || t.Depth() == 0)
	return nil
}

func (t *menuTree) Enforce(context.Context, *tree.Tree) ([]tree.Choice, error) {
	t.propose(true)
	if t.Ray != nil || t.Proposed() > 0 {
		return nil, nil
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

// Seek searches a neighbourhood: each follower may take what it does in the best solution or in the LP, or would at the LP's prices.
func (t *menuTree) Seek(ctx context.Context, _ *tree.Tree) error {
	best := t.incumbent()
	if best == nil || t.Round < 2 || NB*t.nearby > t.Work() {
		return nil
	}
	only := make([][]int, len(t.Followers))
	for i, f := range t.Followers {
		only[i] = append(t.mip.Support(i, t.X), best.Choices[i], f.Cheapest(t.X))
		slices.Sort(only[i])
		only[i] = slices.Compact(only[i])
	}
	near := t.newTree(t.market, only, nil)
	near.Pulse = t.Pulse
	err := near.dive(ctx, treeWork)
	t.nearby += near.Work()
	if DBG {
		println(near.Work()/1e6, near.Nodes, len(near.mip.Columns), near.Done(), int(best.Value), int(t.incumbent().Value), t.Nodes, int(t.Objective))
	}
	return err
}

var DBG = os.Getenv("DBG") != ""
var NB, _ = strconv.ParseInt(cmp.Or(os.Getenv("NB"), "2"), 10, 64)
