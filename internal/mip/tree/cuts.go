package tree

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Cut is Terms <= Upper. It holds at every solution that is worth finding, or with Local at those in the node.
// Once proposed it never changes.
type Cut struct {
	Terms []models.Term
	Upper float64
	Local bool
}

// Impossible is the cut of a node with no solution.
func Impossible() Cut { return Cut{Upper: -1, Local: true} }

// A proposal is a cut with the distance by which it cuts the solution off, in units of the columns' sizes.
type proposal struct {
	*Cut
	depth, norm float64
	pooled      bool
}

// A pooled cut holds everywhere. Its age counts the looks since it was last of use.
type pooled struct {
	*Cut
	age int
}

type cutting struct {
	proposed []proposal
	pool     []pooled
	// fresh lists the pooled cuts that helpers have yet to hear of.
	fresh []*Cut
	// loaded are the cuts in the LP, in its order, and position is the inverse.
	loaded   []*Cut
	position map[*Cut]int
	dense    []float64
}

// Propose offers a cut for this round, and returns its depth: 0 if the solution keeps it, in which case it is dropped.
func (t *Tree) Propose(cut Cut) float64 {
	cut.Local = cut.Local && t.Depth() > 0
	return t.propose(&cut, false)
}

func (t *Tree) propose(cut *Cut, pooled bool) float64 {
	excess := -cut.Upper
	for _, term := range cut.Terms {
		excess += term.Coef * t.X[term.Var]
	}
	t.Spend(5 + len(cut.Terms))
	if sum := (models.Expr{Terms: cut.Terms}); t.Ray != nil && sum.Value(t.Ray) > numeric.Vertex*sum.Magnitude(t.Ray) {
		excess = math.Inf(1)
	}
	if excess <= 0 {
		return 0
	}
	norm := 0.0
	for _, term := range cut.Terms {
		scaled := term.Coef * t.Sizes[term.Var]
		norm += scaled * scaled
	}
	norm = math.Sqrt(norm)
	least := Whole / 10 * norm
	if t.Exact {
		least = numeric.Exact * (math.Abs(cut.Upper) + models.Expr{Terms: cut.Terms}.Magnitude(t.X))
	}
	if _, loaded := t.position[cut]; loaded || excess <= least {
		return 0
	}
	t.proposed = append(t.proposed, proposal{cut, excess / norm, norm, pooled})
	return excess / norm
}

// Proposed is the number of cuts proposed in this round.
func (t *Tree) Proposed() int { return len(t.proposed) }

// KeepDeepest drops all but the deepest few of the cuts proposed since there were so many.
func (t *Tree) KeepDeepest(since, few int) {
	slices.SortStableFunc(t.proposed[since:], func(a, b proposal) int { return cmp.Compare(b.depth, a.depth) })
	t.proposed = t.proposed[:min(len(t.proposed), since+few)]
}

// searchPool proposes the pooled cuts that the solution breaks, and forgets those that have long been of no use.
func (t *Tree) searchPool() {
	kept := t.pool[:0]
	for _, p := range t.pool {
		p.age++
		if t.propose(p.Cut, true) > 0 {
			p.age = 0
		} else if p.age > tuning.oldAge {
			if _, loaded := t.position[p.Cut]; !loaded {
				continue
			}
			p.age = 0
		}
		kept = append(kept, p)
	}
	t.pool = kept
}

// addProposed loads the deepest cuts that differ in direction, and reports whether there were any.
func (t *Tree) addProposed() bool {
	if len(t.proposed) == 0 {
		return false
	}
	if len(t.loaded) > tuning.manyCuts {
		t.keepOnly(t.save().cuts)
	}
	t.KeepDeepest(0, tuning.cutsPerRound)
	chosen := t.proposed[:0]
	for _, p := range t.proposed {
		if !p.Local && !p.pooled {
			t.pool = append(t.pool, pooled{Cut: p.Cut})
			if t.agreed != nil {
				t.fresh = append(t.fresh, p.Cut)
			}
		}
		if !t.resembles(p, chosen) {
			chosen = append(chosen, p)
			t.load(p.Cut)
		}
	}
	t.Cuts += len(chosen)
	return true
}

func (t *Tree) resembles(p proposal, others []proposal) bool {
	if t.dense == nil {
		t.dense = make([]float64, len(t.Sizes))
	}
	for _, term := range p.Terms {
		t.dense[term.Var] = term.Coef * t.Sizes[term.Var] * t.Sizes[term.Var]
	}
	alike := slices.ContainsFunc(others, func(other proposal) bool {
		t.Spend(len(other.Terms))
		return linear.Dot(other.Terms, t.dense) > tuning.parallel*p.norm*other.norm
	})
	for _, term := range p.Terms {
		t.dense[term.Var] = 0
	}
	return alike
}

func (t *Tree) load(cut *Cut) {
	if _, loaded := t.position[cut]; !loaded {
		t.position[cut], t.loaded = len(t.loaded), append(t.loaded, cut)
		t.lp.AddRow(models.Row{Lower: math.Inf(-1), Upper: cut.Upper, Terms: cut.Terms})
	}
}

// keepOnly takes every cut out of the LP but the given ones.
func (t *Tree) keepOnly(cuts []*Cut) {
	wanted := make([]bool, len(t.loaded))
	for _, cut := range cuts {
		if k, loaded := t.position[cut]; loaded {
			wanted[k] = true
		}
	}
	t.lp.KeepRows(func(k int) bool { return wanted[k] })
	kept := t.loaded[:0]
	for k, cut := range t.loaded {
		if wanted[k] {
			t.position[cut], kept = len(kept), append(kept, cut)
		} else {
			delete(t.position, cut)
		}
	}
	t.loaded = kept
	t.Spend(60 * len(wanted))
}
