package lang

import (
	"iter"
	"maps"
	"slices"

	"bilc/internal/base/spell"
)

// A scope resolves the names in one declaration.
type scope struct {
	*resolver
	decl     *Decl
	binders  []*Binder
	depth    int
	defining bool // in the value, where a declaration may use its own other entries
	blind    bool // an index has an error, so an unknown name may be one of its binders
}

func (s *scope) binder(name string) *Binder {
	for _, binder := range s.binders {
		if binder.Name.Text == name {
			return binder
		}
	}
	return nil
}

// declared finds a name in the follower's own block, or else among the shared names.
func (s *scope) declared(name string) *Decl {
	if decl := s.names[s.decl.follower()][name]; decl != nil {
		return decl
	}
	return s.names[nil][name]
}

// index brings an index's binders into scope.
func (s *scope) index(x *Index, needsPatterns bool) {
	if x == nil {
		return
	}
	for _, item := range x.Items {
		if item.Pattern == nil && (needsPatterns || isLogical(item.Set)) {
			s.report(Errorf(item.Set.Span(), "expected a binder and its set, such as i in Items").
				WithHint("a condition comes last, after if: i in Items, j in Items if i != j and cost[i] > 0"))
			s.blind = true
			continue
		}
		s.item(item)
	}
	if x.Condition != nil {
		s.condition(x.Condition)
	}
}

func isLogical(e Expr) bool {
	chain, ok := e.(*Chain)
	return ok && precedence(chain.Ops[0].Text) <= comparisonLevel
}

func (s *scope) item(item *IndexItem) {
	set := s.set(item.Set) // of width 0 after an error
	width := max(set.Width, 1)
	if item.Pattern != nil {
		if set.Width != 0 && set.Width != len(item.Pattern) {
			s.report(Errorf(item.Pattern[0].Span().To(item.Set.Span()), "the set's members have %s, but the pattern has %d",
				spell.Count(set.Width, "part"), len(item.Pattern)).
				WithHint("pairs are declared as set Roads within Nodes * Nodes, and bound as (i, j) in Roads"))
		}
		width = len(item.Pattern)
	}
	item.Binders = make([]*Binder, width)
	var fresh []*Binder
	for part := range width {
		binder := &Binder{Name: Ident{Span: item.Set.Span()}, Slot: len(s.binders) + len(fresh), Item: item, Part: part}
		if item.Pattern == nil || s.bind(item.Pattern[part], binder, fresh) {
			item.Binders[part] = binder
			fresh = append(fresh, binder)
		}
	}
	if len(s.binders) <= maxNesting && len(s.binders)+len(fresh) > maxNesting {
		s.report(tooDeep(item.Set.Span()))
	}
	if len(s.binders) > maxNesting {
		s.blind = true
		return
	}
	s.binders = append(s.binders, fresh...)
	s.decl.Slots = max(s.decl.Slots, len(s.binders))
}

// bind names a binder after a part of a pattern, unless that part has a value and slices the set.
func (s *scope) bind(part Expr, binder *Binder, siblings []*Binder) bool {
	inTuple := len(binder.Item.Pattern) > 1
	ref, isRef := part.(*Ref)
	if !isRef || ref.Block != nil || ref.Subscripts != nil {
		if !inTuple {
			s.report(Errorf(part.Span(), "expected a new name before in").WithHint("a test of membership comes last, after if"))
		}
		s.scalar(part, "a pattern", false)
		return false
	}
	name := ref.Name.Text
	bound, decl := s.binder(name), s.declared(name)
	if inTuple && (bound != nil || decl != nil && decl.Kind == ParamDecl && decl.Index == nil) {
		s.scalar(part, "a pattern", false)
		return false
	}
	if i := slices.IndexFunc(siblings, func(b *Binder) bool { return b.Name.Text == name }); i >= 0 {
		bound = siblings[i]
	}
	switch {
	case bound != nil:
		s.report(Errorf(ref.Name.Span, "%s is already bound", name).WithNote(bound.Name.Span, "it is bound here").
			WithHint("choose another name"))
	case decl != nil && !decl.isBlock() && (decl.Block == nil || s.decl.Kind > CheckDecl): // data sees no variable
		s.report(Errorf(ref.Name.Span, "%s is already %s, so it cannot be bound", name, decl.noun()).
			WithNote(decl.Name.Span, "it is declared here").WithHint("choose another name"))
	}
	binder.Name, ref.Binder, ref.typ = ref.Name, binder, Type{Kind: ScalarKind}
	return true
}

func (s *scope) reference(ref *Ref) Type {
	for _, subscript := range ref.Subscripts {
		s.scalar(subscript, "a subscript", false)
	}
	if ref.Block != nil {
		ref.Decl = s.member(ref)
	} else if binder := s.binder(ref.Name.Text); binder != nil {
		ref.Binder = binder
		if ref.Subscripts != nil {
			s.report(Errorf(ref.span, "%s stands for one member of a set, and takes no subscript", ref.Name.Text))
		}
		return Type{Kind: ScalarKind}
	} else {
		ref.Decl = s.direct(ref)
	}
	decl := ref.Decl
	if decl == nil {
		return Type{}
	}
	if decl.Block != nil && s.decl.Block == nil {
		s.report(Errorf(ref.span, "%s is %s, and %s uses data only", decl.Name.Text, decl.noun(), s.decl.noun()).
			WithHint("inside a block, let and subject to may use it"))
		return Type{}
	}
	if decl == s.decl && s.defining && decl.Index != nil {
		decl.Recursive = true
	} else if !s.use(decl, ref.Name.Span) {
		return Type{}
	}
	s.countSubscripts(ref)
	return s.visibleType(ref)
}

// visibleType is a reference's type, once it is known that this block may see all that it holds.
func (s *scope) visibleType(ref *Ref) Type {
	decl, typ := ref.Decl, ref.Decl.Type
	if decl.Kind == VarDecl && decl.follower() != nil {
		typ.follower = ref
	}
	own := s.decl.follower()
	if own == nil || decl.follower() != nil || typ.follower == nil {
		return typ
	}
	hidden := typ.follower
	if inOneGame(own, hidden.Decl.Block) {
		hidden = typ.outsider
	}
	if hidden == nil {
		return typ
	}
	what, hint := "a follower's variable", "write the expression with its own variables; followers that answer one another are listed in an equilibrium statement"
	if hidden.Decl.Kind == ConstraintDecl {
		what, hint = "a dual", "only the leader may use duals"
	}
	s.report(Errorf(ref.span, "%s cannot use the leader's %s, which holds %s", own.Name.Text, decl.Name.Text, what).
		WithNote(hidden.span, "it holds %s here", hidden.Name.Text).WithHint("%s", hint))
	return Type{}
}

// direct finds a name that has no block before it.
func (s *scope) direct(ref *Ref) *Decl {
	name := ref.Name.Text
	decl := s.declared(name)
	if (decl == nil || decl.isBlock()) && s.decl.Block != nil {
		if objective := s.decl.Block.Objective(); objective != nil && objective.Name.Text == name && objective != s.decl {
			return objective
		}
	}
	switch {
	case decl == nil && !s.blind && !s.meant[name]:
		s.report(s.unknown(ref))
	case decl != nil && decl.isBlock():
		s.report(Errorf(ref.Name.Span, "%s is %s, which has no value", name, decl.noun()).
			WithHint("name one of its variables after a dot: %s.x", name))
		return nil
	}
	return decl
}

func (s *scope) unknown(ref *Ref) Diagnostic {
	name := ref.Name.Text
	fault := Errorf(ref.Name.Span, "%s is not declared", name)
	if len(s.faults) > mostShown {
		return fault
	}
	for _, decl := range s.model.Decls {
		if block := decl.follower(); block != nil && s.memberOf(block, name) == decl && block != s.decl.Block {
			if own := s.decl.follower(); own != nil && !inOneGame(own, block) {
				return s.game(ref, block)
			}
			if block.Index != nil {
				return fault.WithHint("outside its block, write %s[...].%s", block.Name.Text, name)
			}
			return fault.WithHint("outside its block, write %s.%s", block.Name.Text, name)
		}
	}
	if nearest := spell.Nearest(name, s.visibleNames(s.decl.follower(), nil)); nearest != "" && (nearest != s.decl.Name.Text || s.decl.Index != nil) {
		return fault.WithHint("did you mean %s?", nearest)
	}
	if hint := wordHint(name); hint != "" {
		return fault.WithHint("%s", hint)
	}
	return fault.WithHint(`declare it, or bind it with for; a member of a set is written in quotes, "%s"`, name)
}

// visibleNames yields the binders in scope and the names of the given namespaces.
func (s *scope) visibleNames(blocks ...*Decl) iter.Seq[string] {
	var names []string
	for _, binder := range s.binders {
		names = append(names, binder.Name.Text)
	}
	for _, block := range blocks {
		names = slices.AppendSeq(names, maps.Keys(s.names[block]))
	}
	return slices.Values(names)
}

// memberOf finds a block's variable, let or objective.
func (s *scope) memberOf(block *Decl, name string) *Decl {
	for _, space := range []*Decl{block, nil} {
		if decl := s.names[space][name]; decl != nil && decl.Block == block {
			return decl
		}
	}
	if objective := block.Objective(); objective != nil && objective.Name.Text == name {
		return objective
	}
	return nil
}

// owner finds the block that stands before a dot, and tells whether its subscripts are right.
func (s *scope) owner(owner *Ref) (block *Decl, counted bool) {
	for _, subscript := range owner.Subscripts {
		s.scalar(subscript, "a subscript", false)
	}
	block = s.names[nil][owner.Name.Text]
	if block == nil || !block.isBlock() {
		fault := Errorf(owner.Name.Span, "%s is not a follower", owner.Name.Text)
		if nearest := spell.Nearest(owner.Name.Text, s.visibleNames(nil)); nearest != "" && block == nil {
			fault = fault.WithHint("did you mean %s?", nearest)
		}
		s.report(fault)
		return nil, false
	}
	owner.Decl = block
	if !s.use(block, owner.Name.Span) {
		return nil, false
	}
	return block, s.countSubscripts(owner)
}

// member finds what block.name refers to.
func (s *scope) member(ref *Ref) *Decl {
	block, counted := s.owner(ref.Block)
	if block == nil {
		return nil
	}
	decl := s.memberOf(block, ref.Name.Text)
	if decl == nil {
		s.report(noMember(block, ref.Name))
	} else if own := s.decl.follower(); own != nil && block.Kind == FollowerDecl && counted && !s.isSelf(ref.Block) && !inOneGame(own, block) {
		s.report(s.game(ref, block))
		return nil
	}
	return decl
}

func noMember(block *Decl, name Ident) Diagnostic {
	fault := Errorf(name.Span, "%s has no variable, let or objective %s", block.Name.Text, name.Text)
	var names []string
	for _, decl := range block.Body {
		if decl.Kind != ConstraintDecl {
			names = append(names, decl.Name.Text)
		} else if decl.Name.Text == name.Text && block.Kind == FollowerDecl {
			return fault.WithHint("%s is a constraint; its price is dual(%s.%s)", name.Text, block.Name.Text, name.Text)
		}
	}
	if nearest := spell.Nearest(name.Text, slices.Values(names)); nearest != "" {
		return fault.WithHint("did you mean %s?", nearest)
	}
	return fault.WithNote(block.Name.Span, "the block is declared here")
}

// isSelf reports whether a follower is named by its own block and binders.
func (s *scope) isSelf(owner *Ref) bool {
	return owner.Decl == s.decl.Block && slices.EqualFunc(owner.Subscripts, owner.Decl.Index.Binders(), func(e Expr, own *Binder) bool {
		ref, ok := e.(*Ref)
		return ok && ref.Binder == own
	})
}

func (s *scope) game(ref *Ref, other *Decl) Diagnostic {
	whose, players := other.Name.Text, s.decl.Block.Name.Text+", "+other.Name.Text
	if other == s.decl.Block {
		whose, players = "another "+whose, whose
	}
	return Errorf(ref.span, "%s cannot see %s, which belongs to %s: that would be a game between followers",
		s.decl.Block.Name.Text, ref.Name.Text, whose).
		WithHint("if they move at the same time, each giving a best answer to the others, say so outside the blocks: equilibrium %s", players)
}

func (s *scope) countSubscripts(ref *Ref) bool {
	decl := ref.Decl
	wanted := len(decl.Index.Binders())
	if wanted == len(ref.Subscripts) {
		return true
	}
	if decl.Index != nil && slices.ContainsFunc(decl.Index.Items, func(item *IndexItem) bool { return item.Set.Type().Kind != SetKind }) {
		return false // the index has an error of its own
	}
	fault := Errorf(ref.span, "%s takes %s, but has %d here", decl.Name.Text, spell.Count(wanted, "subscript"), len(ref.Subscripts)).
		WithNote(decl.Name.Span, "it is declared here")
	if ref.Subscripts == nil {
		fault = fault.WithHint("name one entry, or add them up: sum(%s[i] for i in ...)", decl.Name.Text)
	}
	s.report(fault)
	return false
}
