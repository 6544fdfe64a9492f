package compile

import (
	"errors"
	"slices"

	"bilc/internal/base/beyond"
	"bilc/internal/base/pieces"
	"bilc/lang"
	"bilc/models"
)

// pieces gives the table of the functions of variables. It is made on first need, since it takes every variable's bounds.
func (g *grounder) pieces() *pieces.Table {
	if g.nodes != nil {
		return g.nodes
	}
	vars, failed := allocate[models.Variable](g.columns), false
	for _, t := range g.tables {
		if t.decl.Kind != lang.VarDecl {
			continue
		}
		if t.state == built {
			g.within(t, func() {
				f, first := g.newFrame(t), g.firstOwner(t.decl.Block)
				for position := range t.keys.size {
					f.moveTo(position)
					instance := g.instanceAt(t, position)
					v := &vars[position+t.shift[instance]]
					v.Owner = first + instance
					f.bound(v)
				}
			})
		}
		failed = failed || t.state != built
	}
	if failed {
		panic(abandoned{})
	}
	g.nodes = pieces.NewTable(vars, g.leaderEnd)
	return g.nodes
}

// origin is where a function of variables is written. It refuses one if the program can't hold it.
func (f *frame) origin(e lang.Expr, name string) pieces.Origin {
	if f.bilinearOnly {
		panic(f.notBilinear(e, "this "+name+" of variables is not linear"))
	}
	f.step()
	return pieces.Origin{Name: name, Span: f.spanOf(e)}
}

// lower restates the functions of variables, and the products that have a discrete factor. It gives nil after a fault.
func (g *grounder) lower(program *models.Bilevel) *models.Bilevel {
	var err error
	switch {
	case g.bilinearOnly && g.model.Equilibria != nil:
		err = beyond.Refuse(program, "compile.Ground")
		if refusal, ok := errors.AsType[*models.Refusal](err); ok {
			refusal.Hint = onlyBilinear
		}
	case g.nodes != nil || g.nonlinear:
		if g.nodes == nil {
			g.nodes = pieces.NewTable(nil, g.leaderEnd)
		}
		g.nodes.Vars = program.Vars
		program, err = g.nodes.Lower(program)
	}
	if refusal, ok := errors.AsType[*models.Refusal](err); ok {
		at := refusal.Span
		span := lang.Span{Place: lang.Place{Source: g.model.Source, Line: at.Line, Column: at.Column}, EndLine: at.EndLine, EndColumn: at.EndColumn}
		g.faults = append(g.faults, lang.Diagnostic{Span: span, Message: refusal.Message, Hint: refusal.Hint})
		return nil
	}
	return program
}

// emitFunction pushes a call, other than of sum, that holds variables.
func (f *frame) emitFunction(e *lang.Call) float64 {
	name := e.Func.Text
	at := f.origin(e, name)
	switch name {
	case "dual":
		f.emitVariable(f.dual(e.Args[0].(*lang.Ref)))
		return 0
	case "piecewise":
		return f.emitPiecewise(e, at)
	}
	var args []models.Expr
	f.each(e.Args, e.For, func(written lang.Expr) {
		arg := f.expression(written)
		if name != "min" {
			args = extend(args, arg)
		}
		if name != "max" {
			args = extend(args, f.negated(written, arg))
		}
	})
	if args == nil {
		panic(f.overNothing(e))
	}
	greatest := f.pieces().Greatest(args, at)
	if name == "min" {
		greatest = f.negated(e, greatest)
	}
	return f.emitExpr(greatest)
}

// points evaluates the two lists of a piecewise.
func (f *frame) points(e *lang.Call) (xs, ys []float64) {
	numbers := func(written lang.Expr) (all []float64) {
		list := written.(*lang.List)
		f.each(list.Items, list.For, func(item lang.Expr) { all = extend(all, f.number(item)) })
		return all
	}
	xs, ys = numbers(e.Args[1]), numbers(e.Args[2])
	if len(xs) != len(ys) || len(xs) < 2 {
		panic(f.fault(e, "the lists of this piecewise have the lengths %d and %d", len(xs), len(ys)).
			WithHint("give two or more points: their places in the first list, and their values in the second"))
	}
	for k, x := range xs[1:] {
		if !satisfies(xs[k], "<", x) {
			panic(f.fault(e.Args[1], "the places of a piecewise must rise, but %s follows %s", formatNumber(x), formatNumber(xs[k])).
				WithHint("put them in order; a jump is written with if and a discrete variable"))
		}
	}
	return xs, ys
}

func (f *frame) slope(e lang.Expr, xs, ys []float64, k int) float64 {
	return f.finite(e, divide(add(ys[k+1], -ys[k]), add(xs[k+1], -xs[k])))
}

// interpolate evaluates a piecewise of data.
func (f *frame) interpolate(e *lang.Call) float64 {
	x := f.number(e.Args[0])
	xs, ys := f.points(e)
	k := slices.IndexFunc(xs[1:], func(end float64) bool { return satisfies(x, "<=", end) })
	if k < 0 || satisfies(x, "<", xs[0]) {
		panic(f.fault(e.Args[0], "%s lies outside the points of this piecewise, from %s to %s", formatNumber(x), formatNumber(xs[0]), formatNumber(xs[len(xs)-1])).
			WithHint("add a point, or correct the data"))
	}
	return f.finite(e, add(ys[k], multiply(f.slope(e, xs, ys, k), add(x, -xs[k]))))
}

// emitPiecewise pushes the first segment's line, and at each later point the change of slope times max(x - point, 0).
// So only the kinks that bend the wrong way need a binary.
func (f *frame) emitPiecewise(e *lang.Call, at pieces.Origin) float64 {
	x := f.expression(e.Args[0])
	xs, ys := f.points(e)
	past := func(point float64) models.Expr {
		shifted := x
		shifted.Const = f.finite(e, add(x.Const, -point))
		return shifted
	}
	table := f.pieces()
	inRange := table.All(at, pieces.AtMostZero(f.negated(e, past(xs[0]))), pieces.AtMostZero(past(xs[len(xs)-1])))
	for _, taken := range f.taken {
		inRange = table.Any(at, f.not(e, taken), inRange)
	}
	f.addRule(lang.Ident{Text: f.table.decl.Name.Text + ".piecewise_range", Span: e.Span()}, inRange)

	total, last := ys[0], 0.0
	for k, point := range xs[:len(xs)-1] {
		slope, hinge := f.slope(e, xs, ys, k), past(point)
		if change := add(slope, -last); change != 0 {
			if k > 0 {
				hinge = table.Greatest([]models.Expr{hinge, {}}, at)
			}
			m := f.sum.mark()
			total = add(total, f.rescale(e, m, f.emitExpr(hinge), multiply, change))
		}
		last = slope
	}
	return f.finite(e, total)
}
