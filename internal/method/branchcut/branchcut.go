// Package branchcut searches a master by a tree of its own over HiGHS's warm-started LP. HiGHS takes no lazy rows, so
// the plain loop must begin its tree anew for each cut. Here the followers are asked at every node, and their answers
// and improving directions give intersection cuts. The same tree branches on the complementary pairs of LP followers.
package branchcut

import (
	"context"
	"slices"

	"bilc/backends"
	"bilc/internal/follower/oracle"
	"bilc/internal/reform"
	"bilc/models"
)

// A Driver holds the best solution. Values are minimised.
type Driver interface {
	// Cutoff is the least bound at which a part of the problem is of no use.
	Cutoff() float64
	// Offer keeps a point if it is a better solution, and reports whether it did.
	Offer(point []float64) (bool, error)
	// Respond offers what the followers do at the point's values of the leader's variables.
	Respond(ctx context.Context, point []float64) error
	// FarPoint returns a point of an unbounded region of the master that lies far along a ray, or nil if there is none.
	FarPoint(ctx context.Context, region reform.Region) ([]float64, error)
}

// A Search is a branch and cut that can be run a little at a time.
type Search struct {
	driver    Driver
	master    *reform.Master
	oracle    *oracle.Oracle
	tree      *tree
	followers []*follower // those whose optimality rests on cuts
	limit     float64     // the driver's cutoff
	// nextResponse is the node at which the followers are next asked for a solution.
	nextResponse int
	// lastObjective is the relaxation's before the last round of cuts.
	lastObjective float64
}

// Suits reports whether the method is meant for a master: one with complementary pairs, or one with links whose
// rows are linear.
func Suits(m *reform.Master) bool {
	linked := false
	for _, f := range m.Followers {
		if slices.ContainsFunc(f.Constraints, func(c models.Constraint) bool { return len(c.Expr.Products) > 0 }) {
			return false
		}
		linked = linked || len(f.Links) > 0
	}
	return linked || len(m.Disjunctions) > 0
}

// New prepares a search of the master as it is now. It must be closed.
func New(solver backends.Solver, m *reform.Master, o *oracle.Oracle, driver Driver) (*Search, error) {
	lp, err := newRelaxation(solver, &m.MIP)
	if err != nil {
		return nil, err
	}
	s := &Search{driver: driver, master: m, oracle: o}
	s.tree = newTree(lp, m.Disjunctions, s)
	if objective := m.Program.Leader.Objective; len(objective.Products) == 0 {
		s.tree.grain, s.tree.offset = m.Grain(objective.Terms), m.MIP.Sense.Sign()*objective.Const
	}
	for i := range m.Followers {
		if m.Followers[i].ByDuality {
			continue
		}
		f := newFollower(m, i, s.tree)
		_, native := o.Pose(i, make([]float64, len(m.Box))).Knapsack()
		if !f.HasPrices() && len(f.Links) > 0 && !native {
			f.replier, _ = newReplier(solver, m.Problem, f.Follower) // without one, the oracle answers
		}
		f.cheap = native || f.replier != nil
		for _, link := range f.Links {
			s.tree.preferred[m.Counter(link)] = len(m.Followers) > 1 || f.rivalry > 0 && !f.monotone()
		}
		s.followers = append(s.followers, f)
	}
	s.tree.plant(nil)
	return s, nil
}

// Close frees the LPs.
func (s *Search) Close() {
	s.tree.lp.Close()
	for _, f := range s.followers {
		f.dropReplier()
	}
}

// Done reports whether nothing is left to search. Bound is then +Inf if there is no solution.
func (s *Search) Done() bool { return s.tree.done() }

// Bound is a proven limit on the optimum.
func (s *Search) Bound() float64 { return s.tree.bound() }

// Work counts the nodes visited and the cuts added so far.
func (s *Search) Work() (nodes, cuts int) { return s.tree.nodes, s.tree.cuts }

// Step searches some nodes.
func (s *Search) Step(ctx context.Context) error {
	s.limit = s.driver.Cutoff()
	return s.tree.dive(ctx)
}
