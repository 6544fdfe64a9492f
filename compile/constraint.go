package compile

import (
	"math"
	"slices"

	"bilc/lang"
	"bilc/models"
)

// A row is a constraint, with the instance of its block.
type row struct {
	instance int
	models.Constraint
}

// constrain adds the rows of a comparison, for the entry at hand.
func (f *frame) constrain(e lang.Expr) {
	if choice, ok := e.(*lang.If); ok {
		f.constrain(f.branch(choice))
		return
	}
	chain := e.(*lang.Chain)
	sides, op := chain.Operands, chain.Ops[0].Text
	first := f.comparison(chain, sides[0], op, sides[1])
	if len(sides) == 2 {
		f.addRow(first)
		return
	}
	// a <= b <= c is one row if the outer sides are constant, and else two.
	second := f.comparison(chain, sides[1], op, sides[2])
	if isOpposite(first.Expr, second.Expr) {
		second.Lower, second.Upper = max(second.Lower, 0-first.Upper), min(second.Upper, 0-first.Lower)
	} else {
		f.addRow(first)
	}
	f.addRow(second)
}

func isOpposite(a, b models.Expr) bool {
	return slices.EqualFunc(a.Terms, b.Terms, func(x, y models.Term) bool { return x.Var == y.Var && x.Coef == -y.Coef }) &&
		slices.EqualFunc(a.Products, b.Products, func(x, y models.Product) bool {
			return x.Leader == y.Leader && x.Follower == y.Follower && x.Coef == -y.Coef
		})
}

// comparison moves the variables to the left and the constants to the right.
func (f *frame) comparison(e, left lang.Expr, op string, right lang.Expr) models.Constraint {
	m := f.sum.mark()
	constant := f.emit(left)
	c := models.Constraint{Expr: f.take(e, m, add(constant, f.emitSigned("-", right))), Lower: math.Inf(-1), Upper: math.Inf(1)}
	bound := 0 - c.Expr.Const
	c.Expr.Const = 0
	if op != "<=" {
		c.Lower = bound
	}
	if op != ">=" {
		c.Upper = bound
	}
	return c
}

func (f *frame) addRow(c models.Constraint) {
	t := f.table
	block := f.tables[t.decl.Block.ID]
	c.Label.Index = f.all(f.key()[block.arity:])
	t.rows = extend(t.rows, row{block.keys.find(f.key()[:block.arity]), c})
}
