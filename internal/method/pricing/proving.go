package pricing

import (
	"cmp"
	"context"
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/boxes"
	"bilc/internal/method/pricing/lagrange"
	"bilc/internal/method/pricing/menu"
)

// proving is the state of the lane that works on the bound: with boxes where prices are few, then by decomposition for
// as long as that pays, and last with a tree of decompositions beside the exact MIP.
type proving struct {
	boxes      *boxes.Search
	relaxation *lagrange.Relaxation
	splits     *lagrange.Tree
	solving    *solving
	tree       *menuTree
	// effort is the next round's work, and bound the decomposition's.
	effort int64
	bound  float64
	// decomposed says that the decomposition has done what it can.
	decomposed bool
}

func (m *search) beginProving() {
	m.effort, m.bound = int64(m.tuning.FirstWork), m.Bound()
	m.decomposed = m.Size() <= m.tuning.FewOptions && !m.Some(mixes) || m.tuning.OptionWork == 0
	if m.suitsBoxes() {
		m.boxes = boxes.New(m.Market)
	} else if m.suitsTree() {
		m.tree = m.newTree(m.Market, nil)
	}
}

// provers lists a round's work on the bound. With threads to spare, it gets as much as the other lane.
func (m *search) provers(round int, seeking int64) (tasks []task) {
	work, decomposing := max(m.effort, seeking/3), m.tuning.OptionWork*int64(m.Size())
	if m.Threads > 1 {
		work = max(work, seeking)
	}
	switch {
	case m.tree != nil && (round > 0 || seeking == 0):
		return []task{{max(work, treeShare*seeking), m.tree.grow}}
	case m.boxes != nil && (m.decomposed || round < 2 || !slices.ContainsFunc(m.Rules, func(r menu.Rule) bool { return r.OnSales })):
		return []task{{max(work, seeking), m.divide}}
	case round == 0 && (!m.decomposed || m.Size() > m.tuning.FewOptions) && seeking > 0:
		return nil // a first solution comes first
	case m.decomposed && !m.Some(mixes):
		tasks = m.closers(work, m.solving != nil || m.affordsMIP(work) || seeking == 0)
		if m.solving != nil && !m.splitsLead() {
			return tasks
		}
	case !m.decomposed:
		m.effort = max(m.effort, decomposing)
		tasks = []task{{max(work, decomposing), m.decompose}}
	}
	if m.following > 0 && (m.relaxation == nil && !m.decomposed || m.relaxation != nil && m.competes(m.followed)) {
		tasks = append(tasks, task{m.following, func(ctx context.Context, a allowance) error { return m.dive(ctx, round, a) }})
	}
	return tasks
}

// closers shares some work between the tree of decompositions and the solver. Whichever has the better bound gets most.
func (m *search) closers(work int64, solves bool) []task {
	const lesser = 5
	splits := m.relaxation != nil && (m.splits == nil || !m.splits.Done())
	switch {
	case splits && solves && m.splitsLead():
		return []task{{work - work/lesser, m.split}, {work / lesser, m.solve}}
	case splits && solves:
		return []task{{work - work/lesser, m.solve}, {work / lesser, m.split}}
	case splits:
		return []task{{work, m.split}}
	case solves:
		return []task{{work, m.solve}}
	}
	return nil
}

func (m *search) splitsLead() bool {
	return m.splits != nil && !m.splits.Done() && (m.solving == nil || m.splits.Bound() < m.solving.bound)
}

// affordsMIP reports whether the solver has the memory, and in one turn the work that it needs before its bound is of any use.
func (m *search) affordsMIP(work int64) bool {
	const rootWork = 1000 // for the square of the number of options
	size := float64(m.Size())
	return float64(work) > rootWork*size*size && size*mipBytes <= float64(m.Memory)
}

// dive follows the decomposition's guess.
func (m *search) dive(ctx context.Context, round int, a allowance) error {
	const share = 0.75
	if m.splits != nil {
		m.splits.Focus()
	}
	choices, err := m.relaxation.Dive(m.meter(ctx, a.part(share)), uint64(m.Seed)<<16+uint64(round))
	if err != nil {
		return err
	}
	a.work -= a.part(share).work
	return m.followChoices(ctx, choices, a)
}

// followChoices offers what can be made of a guess at the followers' choices.
func (m *search) followChoices(ctx context.Context, choices []int, a allowance) error {
	x := list.Map(m.Box, func(span numeric.Interval) float64 { return max(span.Lower, numeric.Finite(span.Upper)) })
	s, err := m.follow(ctx, m.Evaluate(x, choices), a)
	m.followed = max(m.followed, s.Earns())
	_, failure := m.offer(s)
	return cmp.Or(failure, err)
}

func (m *search) reviewProving(round int, gained bool) {
	if gained && round > 0 {
		grow(&m.effort, slow)
	} else {
		grow(&m.effort, fast)
	}
}

// decompose cools the decomposition once more. It is done with when a run closes little of the gap, for the market's size, or boxes can go on.
func (m *search) decompose(ctx context.Context, a allowance) error {
	pace := m.meter(ctx, a)
	if m.relaxation == nil {
		relaxation, err := lagrange.New(m.Market, m.Memory/2, pace)
		if err != nil {
			return err
		}
		m.relaxation = relaxation
	}
	before, known := m.bound, -m.Ledger.Cutoff()
	err := m.relaxation.Run(pace, func(bound float64) error {
		m.bound = min(m.bound, bound)
		return m.limit(bound)
	})
	const little = 300.0 // options, with which the MIP is the better bet whatever was closed
	m.decomposed = m.boxes != nil || !(before-m.bound > (before-known)*min(1, little/float64(m.Size())))
	return err
}

// suitsBoxes reports whether there are few variables, and more followers than that.
func (m *search) suitsBoxes() bool {
	free := 0
	for _, span := range m.Box {
		if !span.Bounded() {
			return false
		} else if span.Lower < span.Upper {
			free++
		}
	}
	const mostFixed = 100
	return free <= m.tuning.FewPrices && len(m.Box) <= mostFixed && len(m.Followers) > m.tuning.Crowd*free &&
		!m.Some(func(f *menu.Follower) bool { return f.Mixes || f.Margin > 0 })
}

// divide goes on with the boxes. Once they are done with or fill the memory, the MIPs take over.
func (m *search) divide(ctx context.Context, a allowance) error {
	const slice = 1_000_000
	pace, search := m.meter(ctx, a), m.boxes
	for progress := 0.0; progress < 1; {
		for bar := -m.Ledger.Cutoff(); search.Work < slice && !search.Done(); {
			leaf := search.Step(bar)
			if leaf == nil {
				continue
			}
			bound := leaf.Bound
			var err error
			if bound > bar {
				bound, err = m.branch(ctx, leaf.Market, leaf.Extend)
			}
			if err != nil {
				return err
			}
			search.Settle(min(bound, leaf.Bound))
			search.Work += slice / 4
			bar = -m.Ledger.Cutoff()
		}
		err := m.limit(search.Bound())
		if err == nil {
			progress, err = pace(search.Work)
		}
		search.Work = 0
		if err != nil {
			return err
		}
		if search.Done() || search.Bytes() > m.Memory/2 {
			m.boxes = nil
			break
		}
	}
	return nil
}
