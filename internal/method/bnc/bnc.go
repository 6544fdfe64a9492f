// Package bnc searches a master by branch and cut. A MIP solver takes no lazy rows, so package loop must begin its tree
// anew for each cut. Here the followers are asked within one tree, which also branches on LP followers' complementary pairs.
//
// Its cuts come from bilevel-free sets: convex sets with no solution inside, because there the follower has a better
// answer (Fischetti, Ljubić, Monaci and Sinnl, 2017). Each separator, heuristic and branching rule has a file.
package bnc

import (
	"context"
	"math/rand/v2"

	"bilc/internal/analysis"
	"bilc/internal/master"
	"bilc/internal/method"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// The method's tuning.
var tuning = struct {
	// The rounds of cuts at the root, at another node with a fractional solution, and at one with a whole solution.
	rootRounds, nodeRounds, wholeRounds int
	// In each round, this many of a follower's known answers and improving directions are tried, and the deepest cuts kept.
	answersTried, directionsTried, cutsKept int
	// The root has up to generalRounds of general cuts, each with gomoryKept of Gomory's.
	generalRounds, gomoryKept int
	// mostTight is the most rows of a basis for which intersection cuts, which are dense, pay their way.
	mostTight int
	// mostCovered is the share of a cover from which on its cut is too shallow to add.
	mostCovered float64
	// The most answers that are kept for one follower: to give cuts, and to save solving it again.
	mostAnswers, mostReplies int
	// mostDirections that improved an answer are kept.
	mostDirections int
	// Neighbourhoods take up to nearShare of the work, and at least nearWork each. They grow and shrink by nearStep.
	nearShare, nearStep float64
	nearWork            int64
	// dominanceWork limits the comparisons of items.
	dominanceWork int
	// chase is the length at which a dive after integers with no bounds is first shown to the solver.
	chase int
}{
	rootRounds: 60, nodeRounds: 4, wholeRounds: 4, answersTried: 2, directionsTried: 4, cutsKept: 2,
	generalRounds: 20, gomoryKept: 10, mostTight: 80, mostCovered: 0.9, mostAnswers: 2000, mostReplies: 100_000, mostDirections: 500, dominanceWork: 1e9, chase: 20,
	nearShare: 0.3, nearStep: 0.1, nearWork: 2e7,
}

// Method is branch and cut.
type Method struct {
	method.Completer
	master *master.Master
}

// New makes the method.
func New(s method.Setting) method.Method { return &Method{Completer: method.Completer{Setting: s}} }

// Accepts implements method.Method.
func (m *Method) Accepts(ctx context.Context, part *analysis.Part) (plan method.Plan, err error) {
	m.master, err = master.New(ctx, part, m.Oracle, master.Search)
	if err != nil {
		return plan, err
	}
	m.Part = m.master.Part
	if len(m.master.Disjunctions) > 0 {
		return method.Plan{Name: "kkt", About: "the optimality conditions of LP followers, with branching on complementary pairs", Box: m.Part.Box}, nil
	}
	return method.Plan{Name: "branch-and-cut", About: "one tree, with cuts from the followers' answers", Box: m.Part.Box}, nil
}

// Run implements method.Method.
func (m *Method) Run(ctx context.Context, ledger method.Ledger) error {
	m.Ledger = ledger
	if err := m.master.AddFirstCuts(ctx, m.Oracle, true); err != nil {
		return err
	}
	var searches []*search
	newTree := func(c method.Completer) *tree.Tree {
		searches = append(searches, newSearch(c, m.master))
		s := searches[len(searches)-1]
		t := s.newTree()
		random := rand.New(rand.NewPCG(uint64(m.Seed), uint64(len(searches)))) //nolint:gosec // a run must repeat itself
		t.Heuristics = append(t.Heuristics, &neighbourhoods{search: s, random: random})
		return t
	}
	return m.SearchTree(ctx, newTree, func() { shareAnswers(searches) })
}

// A search is what the plug-ins of one tree share.
type search struct {
	method.Completer
	master    *master.Master
	mip       models.MIP
	followers []*follower // those whose optimality rests on cuts
	// Some of those are rivals, and projected.
	rivals, projected bool
}

func newSearch(c method.Completer, m *master.Master) *search {
	s := &search{Completer: c, master: m, mip: m.MIP}
	inLeaderRows := m.InLeaderRows()
	for i := range m.Followers {
		if !m.Followers[i].ByDuality {
			f := newFollower(m, i)
			f.project(&s.mip, inLeaderRows)
			f.findDominance()
			s.projected = s.projected || f.projected
			s.followers, s.rivals = append(s.followers, f), s.rivals || f.rivalry > 0
		}
	}
	return s
}

// newTree makes a tree with the plug-ins.
func (s *search) newTree() *tree.Tree {
	m, chasing := s.master, &chases{search: s, length: tuning.chase}
	p := tree.Problem{
		MIP: &s.mip, Disjunctions: m.Disjunctions, Memory: s.Memory, Once: true, Judge: judge{s}, Pulse: s.Ledger.Spend,
		Rules:      []tree.Rule{tree.Pairs{}, chasing, linksFirst(s), tree.Fractions{}},
		Heuristics: []tree.Heuristic{&responses{search: s}},
		Separators: []tree.Separator{eachFollower{s}, chasing, general{}},
	}
	if objective := m.Program.Leader.Objective; len(objective.Products) == 0 {
		p.Grain = m.Grain(objective.Terms)
	}
	return tree.New(p)
}

// point is the LP's solution in the program's variables, rounded.
func (s *search) point(t *tree.Tree) []float64 { return s.Oracle.Gauge.Tidy(s.master.Point(t.X)) }

// A separator proposes cuts from what is known of one follower, without solving it. It is told whether an earlier one has.
type separator func(f *follower, t *tree.Tree, found bool)

// separators are tried in this order.
var separators = []separator{interdictions, covers, knownAnswers, knownDirections, directions, dominated}

// eachFollower runs those for every follower, and keeps the deepest cuts of each.
type eachFollower struct{ *search }

func (e eachFollower) Separate(_ context.Context, t *tree.Tree) error {
	rounds := tuning.nodeRounds
	if t.Depth() == 0 {
		rounds = tuning.rootRounds
	}
	// A cover seldom moves the LP's value at once, but it makes branches fail sooner.
	covering := e.rivals && !e.projected
	if t.Round < rounds && (t.Round < 2 || !t.Stalled || e.rivals) && (covering || t.CutsPay()) {
		e.proposeKnown(t)
	}
	return nil
}

func (s *search) proposeKnown(t *tree.Tree) {
	for _, f := range s.followers {
		before := t.Proposed()
		for _, separate := range separators {
			separate(f, t, t.Proposed() > before)
		}
		t.KeepDeepest(before, tuning.cutsKept)
	}
}
