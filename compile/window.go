package compile

import (
	"math"

	"bilc/internal/base/numeric"
	"bilc/lang"
)

// A rangeBound is a condition that bounds a level's binder by a known number, as in
// for s in Periods if t - 3 <= s and s <= t. They cut a range down to a window.
type rangeBound struct {
	bound   lang.Expr
	isUpper bool
	stage   int
}

func (gf guardFinder) rangeBounds(condition lang.Expr, stage int) []rangeBound {
	chain, ok := condition.(*lang.Chain)
	if !ok {
		return nil
	}
	var rangeBounds []rangeBound
	consider := func(side, bound lang.Expr, isUpper bool) {
		if ref, ok := side.(*lang.Ref); ok && ref.Binder != nil && ref.Binder.Item == gf.item && gf.reach(bound) <= gf.known {
			rangeBounds = append(rangeBounds, rangeBound{bound, isUpper, stage})
		}
	}
	for i, op := range chain.Ops {
		if rises := op.Text[0] == '<'; rises || op.Text[0] == '>' {
			consider(chain.Operands[i], chain.Operands[i+1], rises)
			consider(chain.Operands[i+1], chain.Operands[i], !rises)
		}
	}
	return rangeBounds
}

// window gives the part of a range that lies within a level's bounds.
func (f *frame) window(lv *level, members *set) *set {
	p := prover{frame: f, known: lv.base}
	first, last := members.first, members.first+members.count()-1
	for _, e := range lv.rangeBounds {
		var bound float64
		if !p.proveUpTo(lv.stages, e.stage) || !f.try(func() { bound = f.number(e.bound) }) {
			break
		}
		if slack := 2 * numeric.SameDecimal * math.Abs(bound); e.isUpper {
			last = min(last, math.Floor(bound+slack))
		} else {
			first = max(first, math.Ceil(bound-slack))
		}
	}
	return newRange(first, last)
}
