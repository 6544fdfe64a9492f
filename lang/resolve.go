package lang

import "strings"

const (
	maxSubscripts = 60      // and parts of a tuple
	maxChainDepth = 100_000 // of expressions, through the definitions that they use
)

// A resolver binds each name to its declaration and gives each expression its type.
// It takes a declaration when it is first used, which is how it meets cycles.
type resolver struct {
	model  *Model
	whole  bool                       // the text had no syntax error, so what is absent is truly so
	names  map[*Decl]map[string]*Decl // of each follower; the shared ones are under nil
	states []declState
	path   []*Decl // the declarations being resolved
	depth  int     // of the expressions being resolved, along the path
	faults Diagnostics
}

type declState struct {
	started, done bool
	chain         int // its depth, through the definitions that it uses
}

func resolve(model *Model, whole bool) Diagnostics {
	r := &resolver{model: model, whole: whole, names: map[*Decl]map[string]*Decl{}, states: make([]declState, len(model.Decls))}
	r.declareAll()
	for _, decl := range model.Decls {
		r.resolve(decl)
	}
	return r.faults
}

func (r *resolver) report(fault Diagnostic) {
	if len(r.faults) < 20*mostShown {
		r.faults = append(r.faults, fault)
	}
}

func (d *Decl) isObjective() bool { return d.Kind == MinimizeDecl || d.Kind == MaximizeDecl }

func (d *Decl) isBlock() bool { return d.Kind == LeaderDecl || d.Kind == FollowerDecl }

// follower is the follower's block that holds d, or nil.
func (d *Decl) follower() *Decl {
	if d.Block != nil && d.Block.Kind == FollowerDecl {
		return d.Block
	}
	return nil
}

func (d *Decl) noun() string {
	return [...]string{"a set", "a parameter", "a check", "the leader", "a follower", "a variable", "a let",
		"an objective", "an objective", "a constraint"}[d.Kind]
}

func (r *resolver) declareAll() {
	rows := map[*Decl]map[string]*Decl{} // checks, objectives and constraints, by block
	for _, decl := range r.model.Decls {
		if decl.Kind == CheckDecl || decl.Kind >= MinimizeDecl {
			r.declare(rows, decl.Block, decl)
		} else {
			r.declare(r.names, decl.follower(), decl)
		}
	}
	for _, decl := range r.model.Decls {
		if decl.isBlock() {
			r.checkBlock(decl)
		}
	}
	if r.model.Leader == nil && r.whole {
		r.report(Errorf(r.model.Source.end().Span(), "the model has no leader").
			WithHint("add one: leader name { var x >= 0  minimize cost: x }"))
	}
}

func (r *resolver) declare(spaces map[*Decl]map[string]*Decl, block, decl *Decl) {
	if spaces[block] == nil {
		spaces[block] = map[string]*Decl{}
	}
	if first := spaces[block][decl.Name.Text]; first != nil {
		r.redeclared(decl, first)
	} else if decl.Name.Text != "" {
		spaces[block][decl.Name.Text] = decl
	}
}

func (r *resolver) redeclared(decl, first *Decl) {
	r.report(Errorf(decl.Name.Span, "%s is declared twice", decl.Name.Text).
		WithNote(first.Name.Span, "here it is %s", first.noun()).WithHint("rename one of the two"))
}

func (r *resolver) checkBlock(block *Decl) {
	if block.Kind == LeaderDecl && r.model.Leader != nil {
		r.report(Errorf(block.Name.Span, "a model has one leader").
			WithNote(r.model.Leader.Name.Span, "the first is here").WithHint("merge the two, or make this one a follower"))
	} else if block.Kind == LeaderDecl {
		r.model.Leader = block
	}
	objective := block.Objective()
	if objective == nil && r.whole {
		r.report(Errorf(block.Name.Span, "%s %s has no objective", block.Kind, block.Name.Text).
			WithHint("add minimize name: expression, or maximize"))
	}
	for _, decl := range block.Body {
		own, shared := r.names[block][decl.Name.Text], r.names[nil][decl.Name.Text]
		switch {
		case decl.isObjective() && decl != objective:
			r.report(Errorf(decl.Name.Span, "a block has one objective").
				WithNote(objective.Name.Span, "the first is here").WithHint("add the two up, or make one a let"))
		case decl.isObjective() && own != nil:
			r.redeclared(decl, own)
		case decl == own && shared != nil && !shared.isBlock():
			warning := Errorf(decl.Name.Span, "inside %s, this %s hides %s of the same name", block.Name.Text, decl.Name.Text, shared.noun())
			warning.Warning = true
			r.report(warning.WithNote(shared.Name.Span, "which is declared here").WithHint("rename one of the two"))
		}
	}
}

// Objective returns a block's minimize or maximize, or nil.
func (d *Decl) Objective() *Decl {
	for _, decl := range d.Body {
		if decl.isObjective() {
			return decl
		}
	}
	return nil
}

func (r *resolver) resolve(decl *Decl) {
	state := &r.states[decl.ID]
	if state.started {
		return
	}
	state.started = true
	r.path = append(r.path, decl)
	if !decl.broken {
		(&scope{resolver: r, decl: decl}).declaration()
	}
	r.path = r.path[:len(r.path)-1]
	state.chain += decl.Depth + 1
	state.done = true
}

// use resolves a declaration that the current one needs, and reports whether it can be relied on.
func (s *scope) use(decl *Decl, at Span) bool {
	state, own := &s.states[decl.ID], &s.states[s.decl.ID]
	if state.started && !state.done {
		s.cycle(decl, at)
		return false
	}
	if s.resolver.depth < maxChainDepth {
		s.resolve(decl)
	}
	if !state.done || state.chain > maxChainDepth {
		s.report(Errorf(at, "definitions build on each other over the limit of %d deep", maxChainDepth).
			WithHint("use one indexed declaration in place of many"))
		return false
	}
	own.chain = max(own.chain, state.chain)
	return !decl.broken
}

func (s *scope) cycle(decl *Decl, at Span) {
	var names []string
	for _, on := range s.path {
		if on == decl || names != nil {
			names = append(names, on.Name.Text)
		}
	}
	if len(names) > 8 {
		names = append(names[:7], "...")
	}
	s.report(Errorf(at, "%s is defined by itself, in a cycle: %s -> %s", decl.Name.Text, strings.Join(names, " -> "), decl.Name.Text).
		WithHint("give one of them a value that does not depend on the others"))
}

func (s *scope) declaration() {
	decl := s.decl
	if block := decl.follower(); block != nil {
		s.blind = !s.use(block, decl.Name.Span)
		s.binders = block.Index.Binders()
		decl.Slots = block.Slots
	}
	if decl.Index != nil && (decl.Kind == LeaderDecl || decl.isObjective()) {
		s.report(Errorf(decl.Index.Span, "%s takes no index", decl.noun()).WithHint("only one is allowed; use sum(...) to add over a set"))
	}
	s.index(decl.Index, false)
	if len(s.binders) > maxSubscripts {
		s.report(Errorf(decl.Name.Span, "%s is over the limit of %d subscripts", decl.Name.Text, maxSubscripts))
	}
	switch decl.Kind {
	case SetDecl:
		s.setDeclaration()
	case ParamDecl:
		s.attributes("integer binary >= <= > < != in default")
		decl.Type = Type{Kind: ScalarKind}
		s.defining = true
		s.paramValue(decl.Value, 0)
	case VarDecl:
		s.varDeclaration()
	case LetDecl, MinimizeDecl, MaximizeDecl:
		s.letDeclaration()
	case CheckDecl:
		s.condition(decl.Value)
	case ConstraintDecl:
		s.constraint(decl.Value)
	}
}

func (s *scope) attributes(allowed string) {
	for i := range s.decl.Attributes {
		a := &s.decl.Attributes[i]
		once := a.Name == "step" || a.Name == "default" || a.Name == "within"
		switch {
		case !strings.Contains(" "+allowed+" ", " "+a.Name+" "):
			s.report(Errorf(a.Span, "%s cannot have the attribute %s", s.decl.noun(), a.Name).WithHint("%s", attributeHint(s.decl.Kind, a.Name)))
		case once && s.decl.Attribute(a.Name) != a:
			s.report(Errorf(a.Span, "%s has %s twice", s.decl.Name.Text, a.Name).WithHint("keep one of the two"))
		case a.Name == "default" && s.decl.Value != nil:
			s.report(Errorf(a.Span, "%s has both a default and a definition", s.decl.Name.Text).
				WithHint("keep default to let the data give other values, or else keep ="))
		case a.Name == "in":
			s.setOfWidth(a.Value, 1)
		case s.decl.Kind == SetDecl:
			s.set(a.Value)
		case a.Value != nil:
			s.scalar(a.Value, "an attribute", a.Name != "default")
		}
	}
}

func attributeHint(kind DeclKind, name string) string {
	switch {
	case kind == SetDecl:
		return "a set may have within and default"
	case kind == LetDecl:
		return "a let only names an expression; bound it with subject to"
	case kind == ParamDecl:
		return "a parameter may have integer, binary, in, default and bounds such as >= 0"
	case name == ">" || name == "<":
		return "an optimum may not exist under a strict bound; write " + name + "="
	}
	return "a variable may have binary, integer, step, >= and <="
}

func (s *scope) setDeclaration() {
	decl := s.decl
	s.attributes("within default")
	var sets []Expr
	for _, a := range decl.Attributes {
		if a.Name == "within" || a.Name == "default" {
			sets = append(sets, a.Value)
		}
	}
	if decl.Value != nil {
		s.set(decl.Value)
		sets = append(sets, decl.Value)
	}
	decl.Type = Type{Kind: SetKind}
	for _, e := range sets {
		decl.Type = s.sameWidth(decl.Type, e)
	}
	if decl.Type.Kind == SetKind {
		decl.Type.Width = max(decl.Type.Width, 1)
	}
}

// paramValue checks a definition, in which lists nest once for each set of the index.
func (s *scope) paramValue(e Expr, level int) {
	sets := 0
	if s.decl.Index != nil {
		sets = len(s.decl.Index.Items)
	}
	list, isList := e.(*List)
	switch {
	case e == nil:
	case isList && level < sets:
		for _, item := range list.Items {
			s.paramValue(item, level+1)
		}
	case isList && sets == 0:
		s.report(Errorf(e.Span(), "%s has no index for a list to follow", s.decl.Name.Text).
			WithHint("write param %s[Items] = [...]", s.decl.Name.Text))
	case isList || level > 0 && level < sets:
		s.report(Errorf(e.Span(), "%s runs over %s, so its lists must nest %d deep", s.decl.Name.Text, count(sets, "set"), sets).
			WithHint("one set takes [1, 2], and two take [[1, 2], [3, 4]]"))
	default:
		s.scalar(e, "a parameter", false)
	}
}

func (s *scope) varDeclaration() {
	decl := s.decl
	s.attributes("integer binary >= <= step")
	if decl.Value != nil {
		s.report(Errorf(decl.Value.Span(), "a variable cannot be given a value").
			WithHint("name an expression with let, or fix the variable with >= and <="))
	}
	decl.Type = Type{Kind: LinearKind}
}

func (s *scope) letDeclaration() {
	decl := s.decl
	s.attributes("")
	if decl.Value == nil {
		s.report(Errorf(decl.Name.Span, "let %s has no value", decl.Name.Text).WithHint("%s", formOf("let")))
		return
	}
	decl.Type = Type{Kind: LinearKind} // for a use of itself
	s.defining = true
	decl.Type = s.number(decl.Value)
}

// constraint checks a comparison, or a choice between comparisons.
func (s *scope) constraint(e Expr) {
	if choice, ok := e.(*If); ok {
		if !isComparison(choice.Then) && isComparison(choice.Else) {
			s.report(Errorf(e.Span(), "this else takes in the whole comparison").WithHint("put if ... then ... else ... in parentheses"))
			return
		}
		s.condition(choice.Condition)
		s.constraint(choice.Then)
		s.constraint(choice.Else)
		return
	}
	chain, ok := e.(*Chain)
	if !ok || precedence(chain.Ops[0].Text) != comparisonLevel {
		s.report(Errorf(e.Span(), "a constraint is one comparison, with <=, >= or ==").
			WithHint("write %s; a condition goes in the brackets, after if", constraintForm))
		return
	}
	for i, op := range chain.Ops {
		switch {
		case op.Text != "<=" && op.Text != ">=" && op.Text != "==":
			s.report(Errorf(op.Span, "a constraint cannot compare with %s", op.Text).
				WithHint("use <=, >= or ==; for whole numbers, x < y is x <= y - 1"))
			return
		case i > 1 || i == 1 && (op.Text == "==" || op.Text != chain.Ops[0].Text):
			s.report(Errorf(op.Span, "a two-sided constraint has <= twice or >= twice").WithHint("write 1 <= x + y <= 3, or two constraints"))
			return
		}
	}
	for _, side := range chain.Operands {
		s.number(side)
	}
}

func isComparison(e Expr) bool {
	if choice, ok := e.(*If); ok {
		return isComparison(choice.Else)
	}
	chain, ok := e.(*Chain)
	return ok && precedence(chain.Ops[0].Text) == comparisonLevel
}
