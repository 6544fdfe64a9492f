package lang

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
		for part := range decl.Type.Width {
			input.Parts = append(input.Parts, Axis{Set: input.Name, Within: holders(superset(decl), part)})
		}
		schema = append(schema, input)
	}
	return schema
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
