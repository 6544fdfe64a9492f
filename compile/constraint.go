package compile

import (
	"math"
	"slices"

	"bilc/internal/base/pieces"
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
	if choice, ok := e.(*lang.If); ok && !choice.Condition.Type().HasVariables() {
		f.constrain(f.branch(choice))
		return
	}
	chain, ok := e.(*lang.Chain)
	if !ok || !isOrdering(chain.Ops[0].Text) {
		f.addRule(f.table.decl.Name, f.condition(e))
		return
	}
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
		if f.table.decl.Block.Kind == lang.FollowerDecl { // so that both ends move together, for the dual
			first = models.Constraint{Expr: f.negated(e, first.Expr), Lower: 0 - first.Upper, Upper: 0 - first.Lower}
		}
		f.addRow(first)
	}
	f.addRow(second)
}

func isOpposite(a, b models.Expr) bool {
	return slices.EqualFunc(a.Terms, b.Terms, func(x, y models.Term) bool { return x.Var == y.Var && x.Coef == -y.Coef }) &&
		slices.EqualFunc(a.Products, b.Products, func(x, y models.Product) bool {
			return x.Leader == y.Leader && x.Follower == y.Follower && x.Coef == -y.Coef
		}) &&
		slices.EqualFunc(a.Monomials, b.Monomials, func(x, y models.Monomial) bool { return slices.Equal(x.Factors, y.Factors) && x.Coef == -y.Coef })
}

// comparison moves the variables to the left and the constants to the right.
func (f *frame) comparison(e, left lang.Expr, op string, right lang.Expr) models.Constraint {
	return compared(f.difference(e, left, right), op)
}

func (f *frame) difference(e, left, right lang.Expr) models.Expr {
	m := f.sum.mark()
	constant := f.emit(left)
	return f.take(e, m, add(constant, f.emitSigned("-", right)))
}

// compared is the row that compares an expression with 0.
func compared(e models.Expr, op string) models.Constraint {
	c := models.Constraint{Expr: e, Lower: math.Inf(-1), Upper: math.Inf(1)}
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

func (f *frame) addRow(c models.Constraint) { f.table.rows = extend(f.table.rows, f.rowAtEntry(c)) }

func (f *frame) rowAtEntry(c models.Constraint) row {
	block := f.tables[f.table.decl.Block.ID]
	c.Label.Index = f.all(f.key()[block.arity:])
	return row{block.keys.find(f.key()[:block.arity]), c}
}

// A rule is a row that is not a constraint's one comparison, and so has no dual.
type rule struct {
	row
	name lang.Ident
	// leaders tells that it holds the leader's variables alone, and so is the leader's wherever it stands.
	leaders bool
}

func (f *frame) addRule(name lang.Ident, c pieces.Condition) {
	holds, decided := c.Decided()
	if decided && holds {
		return
	}
	r := rule{f.rowAtEntry(f.pieces().Row(c)), name, !decided && f.pieces().IsStatic(c)}
	if r.leaders {
		r.Label.Index = f.all(f.key())
	}
	f.table.rules = extend(f.table.rules, r)
}

// addBoundRows turns each bound that holds the leader's variables into a row.
func (f *frame) addBoundRows() {
	t := f.table
	for _, attribute := range t.decl.Attributes {
		if attribute.Value == nil || !attribute.Value.Type().HasVariables() {
			continue
		}
		name := lang.Ident{Text: t.decl.Name.Text + ".upper_bound", Span: attribute.Span}
		if attribute.Name == ">=" {
			name.Text = t.decl.Name.Text + ".lower_bound"
		}
		for position := range t.keys.size {
			f.moveTo(position)
			m := f.sum.mark()
			f.emitVariable(position + t.shift[f.instanceAt(t, position)])
			gap := f.take(attribute.Value, m, f.emitSigned("-", attribute.Value))
			t.rules = extend(t.rules, rule{row: f.rowAtEntry(compared(gap, attribute.Name)), name: name})
		}
	}
}
