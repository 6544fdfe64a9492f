package compile

import (
	"math"

	"bilc/lang"
)

// An edge is a condition that bounds a level's binder by a known number, as in
// for s in Periods if t - 3 <= s and s <= t. Edges cut a range down to a window.
type edge struct {
	bound   lang.Expr
	isUpper bool
	stage   int
}

func (gf guardFinder) edges(condition lang.Expr, stage int) []edge {
	chain, ok := condition.(*lang.Chain)
	if !ok {
		return nil
	}
	var edges []edge
	consider := func(side, bound lang.Expr, isUpper bool) {
		if ref, ok := side.(*lang.Ref); ok && ref.Binder != nil && ref.Binder.Item == gf.item && gf.reach(bound) <= gf.known {
			edges = append(edges, edge{bound, isUpper, stage})
		}
	}
	for i, op := range chain.Ops {
		if rises := op.Text[0] == '<'; rises || op.Text[0] == '>' {
			consider(chain.Operands[i], chain.Operands[i+1], rises)
			consider(chain.Operands[i+1], chain.Operands[i], !rises)
		}
	}
	return edges
}

// window gives the part of a range that lies within a level's edges.
func (f *frame) window(lv *level, members *set) *set {
	p := prover{frame: f, known: lv.base}
	first, last := members.first, members.first+members.count()-1
	for _, e := range lv.edges {
		var bound float64
		if !p.proveUpTo(lv.stages, e.stage) || !f.try(func() { bound = f.number(e.bound) }) {
			break
		}
		if slack := 2 * sameness * math.Abs(bound); e.isUpper {
			last = min(last, math.Floor(bound+slack))
		} else {
			first = max(first, math.Ceil(bound-slack))
		}
	}
	return newRange(first, last)
}
