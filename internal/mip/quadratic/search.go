package quadratic

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
)

// The package's tuning.
var tuning = struct {
	// A node that will be divided gets fewRounds of tangents, or up to manyRounds while they may yet close it.
	fewRounds, manyRounds int
	// near is the relative shortfall of the tangents from which on a solution is polished.
	near float64
	// tight is the distance, for its size, at which a rough point is taken to lie on a limit.
	tight float64
	// newtonSteps are taken where rows are curved, each of at most stepWork for each column.
	newtonSteps int
	stepWork    int64
	// gapSteps are taken toward a complementary point before a tree seeks one.
	gapSteps int
}{fewRounds: 2, manyRounds: 25, near: 1e-5, tight: 1e-6, newtonSteps: 6, stepWork: 1_000_000, gapSteps: 100}

// A Keeper takes what a search finds.
type Keeper interface {
	// Cutoff is the least value that is of no use.
	Cutoff() float64
	// Offer is given a solution, which is good to the LP's tolerances at least.
	Offer(point []float64) error
	// Endless is given a solution and a ray along which the objective falls for ever.
	Endless(point, ray []float64) error
}

// A Search is branch and cut on a convex program.
type Search struct {
	*tree.Tree
	// Object, unless it is nil, may turn a solution down for reasons of its own, with cuts or with choices.
	Object func(context.Context, *tree.Tree) (choices []tree.Choice, objects bool, err error)

	program *Program
	keeper  Keeper
	curves  []curve
	// polished is the optimum of the face that was polished last, or nil if it wasn't found.
	face     []tree.Limit
	polished []float64
}

// NewSearch makes a tree with no node yet. Its first columns are the program's.
func NewSearch(p *Program, keeper Keeper) *Search {
	mip, curves := relax(p)
	s := &Search{program: p, keeper: keeper, curves: curves}
	s.Tree = tree.New(tree.Problem{
		MIP: mip, Disjunctions: p.disjunctions(), Judge: s,
		Rules: []tree.Rule{wholeRays{tree.Fractions{}}, tree.Pairs{}}, Separators: []tree.Separator{s},
	})
	return s
}

// wholeRays puts off whole numbers while the LP is unbounded, since they may have no bounds to end the branching.
type wholeRays struct{ tree.Fractions }

func (w wholeRays) Choices(t *tree.Tree) []tree.Choice {
	if t.Ray != nil {
		if choices := (tree.Pairs{}).Choices(t); len(choices) > 0 {
			return choices
		}
	}
	return w.Fractions.Choices(t)
}

// Cutoff implements tree.Judge.
func (s *Search) Cutoff() float64 { return s.keeper.Cutoff() }

// Separate implements tree.Separator.
func (s *Search) Separate(_ context.Context, t *tree.Tree) error {
	for i := range s.curves {
		c := &s.curves[i]
		promising := t.Depth() == 0 && !t.Stalled || math.IsInf(c.limit, 1) && t.Objective+c.shortfall(t.X) >= s.Cutoff()
		if t.Round < tuning.fewRounds || t.Round < tuning.manyRounds && promising {
			c.separate(t)
		}
	}
	return nil
}

// Enforce implements tree.Judge.
func (s *Search) Enforce(ctx context.Context, t *tree.Tree) ([]tree.Choice, error) {
	t.Refine()
	if s.Object != nil {
		if choices, objects, err := s.Object(ctx, t); objects || err != nil {
			return choices, err
		}
	}
	if t.Ray != nil {
		return nil, s.enforceRay(t)
	}
	point, curved, near := slices.Clone(t.X[:len(s.program.Columns)]), false, true
	for i := range s.curves {
		if c := &s.curves[i]; !c.implied {
			c.separate(t)
			curved, near = true, near && c.shortfall(t.X) <= tuning.near*c.flat.Magnitude(t.X)
		}
	}
	if !curved {
		return nil, s.keeper.Offer(point)
	}
	if !near && t.Proposed() > 0 && t.Round < tuning.manyRounds {
		return nil, nil
	}
	if face := s.program.Face(point); s.polished == nil || !slices.Equal(face, s.face) {
		var err error
		s.face = face
		s.polished, err = s.program.Polish(ctx, point, t.Spend)
		if err == nil && s.polished != nil {
			err = s.keeper.Offer(s.polished)
		}
		if err != nil {
			return nil, err
		}
	}
	if s.polished != nil {
		s.closeAt(t, s.polished)
	}
	if t.Proposed() == 0 {
		return nil, s.keeper.Offer(point)
	}
	return nil, nil
}

// closeAt uses the optimum of a face. With nothing to branch on, that is the optimum of all.
func (s *Search) closeAt(t *tree.Tree, optimum []float64) {
	if len(s.face) == 0 {
		t.Close(s.program.Objective.Value(optimum))
	}
	lifted := lift(t.MIP, len(s.program.Rows), optimum)
	for i := range s.curves {
		s.curves[i].touch(t, lifted)
	}
}

func (s *Search) enforceRay(t *tree.Tree) error {
	for i := range s.curves {
		s.curves[i].separateRay(t)
	}
	for i := 0; i < len(s.curves) && t.Proposed() == 0; i++ {
		if c := &s.curves[i]; numeric.IsFinite(c.limit) && !c.implied {
			c.separate(t)
		}
	}
	if t.Proposed() > 0 {
		return nil
	}
	n := len(s.program.Columns)
	return s.keeper.Endless(slices.Clone(t.X[:n]), t.Ray[:n])
}
