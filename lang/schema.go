package lang

import "strconv"

// Schema describes the sets and parameters of a sound model.
func (m *Model) Schema() Schema {
	var schema Schema
	for _, decl := range m.Decls {
		if decl.Kind != SetDecl && decl.Kind != ParamDecl {
			continue
		}
		input := &Input{
			Name: decl.Name.Text, Span: decl.Name.Span, IsSet: decl.Kind == SetDecl, Index: decl.Axes(),
			Symbolic: decl.Attribute("in") != nil, Defined: decl.Value != nil, HasDefault: decl.Attribute("default") != nil,
		}
		Walk(decl.Value, func(e Expr) bool {
			_, isString := e.(*String)
			input.holdsText = input.holdsText || isString
			return true
		})
		if input.IsSet {
			input.Members = writtenOut(decl.Value)
		}
		for part := range decl.Type.Width {
			input.Parts = append(input.Parts, Axis{Set: input.Name, Within: holders(superset(decl), part)})
		}
		schema = append(schema, input)
	}
	return schema
}

// writtenOut lists the members of a short range or list of literals. It is nil for any other set.
func writtenOut(set Expr) (members []string) {
	const longest = 1 << 14
	switch set := set.(type) {
	case *SetLiteral:
		for _, member := range set.Members {
			switch member := member.(type) {
			case *String:
				members = append(members, member.Value)
			case *Number:
				members = append(members, strconv.FormatFloat(member.Value, 'f', -1, 64))
			default:
				return nil
			}
		}
	case *Chain:
		from, isFrom := set.Operands[0].(*Number)
		to, isTo := set.Operands[1].(*Number)
		if set.Ops[0].Text == ".." && isFrom && isTo && to.Value-from.Value < longest {
			for i := range int(to.Value-from.Value) + 1 {
				members = append(members, strconv.FormatFloat(from.Value+float64(i), 'f', -1, 64))
			}
		}
	}
	return members
}

// Axes describes each of the declaration's own subscripts.
func (d *Decl) Axes() []Axis {
	var axes []Axis
	for _, binder := range d.Index.Binders() {
		axis := Axis{Within: holders(binder.Item.Set, binder.Part), Binder: binder.Name.Text}
		if len(axis.Within) > 0 {
			axis.Set, axis.Within = axis.Within[0], axis.Within[1:]
		}
		axes = append(axes, axis)
	}
	return axes
}

// superset is an expression for a set that holds the declared one, or nil.
func superset(decl *Decl) Expr {
	if within := decl.Attribute("within"); within != nil {
		return within.Value
	}
	return decl.Value
}

// holders names the sets known to hold one part of the members of a set, nearest first.
func holders(set Expr, part int) []string {
	var names []string
	for set != nil {
		if ref, ok := set.(*Ref); ok {
			names = append(names, ref.Name.Text)
		}
		set, part = holder(set, part)
	}
	return names
}

// holder takes one step from a part of a set to a part of a set that holds it.
func holder(set Expr, part int) (Expr, int) {
	switch set := set.(type) {
	case *Ref:
		return superset(set.Decl), part
	case *SetLiteral:
		if set.For == nil {
			break
		}
		member := set.Members[0]
		if tuple, ok := member.(*Tuple); ok && part < len(tuple.Parts) {
			member = tuple.Parts[part]
		}
		if ref, ok := member.(*Ref); ok && ref.Binder != nil {
			return ref.Binder.Item.Set, ref.Binder.Part
		}
	case *Chain:
		return chainHolder(set, part)
	}
	return nil, 0
}

func chainHolder(set *Chain, part int) (Expr, int) {
	for _, op := range set.Ops {
		if op.Text == "union" || op.Text == ".." {
			return nil, 0
		}
	}
	if set.Ops[0].Text != "*" {
		return set.Operands[0], part
	}
	for _, factor := range set.Operands {
		width := max(factor.Type().Width, 1)
		if part < width {
			return factor, part
		}
		part -= width
	}
	return nil, 0
}
