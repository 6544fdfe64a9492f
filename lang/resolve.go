package lang

import "strings"

// A resolver binds each name to its declaration and gives each expression its type.
// It takes a declaration when it is first used, which is how it meets cycles.
type resolver struct {
	model  *Model
	whole  bool                       // the text had no syntax error, so what is absent is truly so
	names  map[*Decl]map[string]*Decl // of each follower; the shared ones are under nil
	rows   map[*Decl]map[string]*Decl // checks, objectives and constraints, by block
	meant  map[string]bool            // names that a statement with a syntax error may declare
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
	r := &resolver{model: model, whole: whole, meant: map[string]bool{}, names: map[*Decl]map[string]*Decl{}, states: make([]declState, len(model.Decls))}
	r.declareAll()
	r.equilibria()
	for _, decl := range model.Decls {
		r.resolve(decl)
	}
	r.directives()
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
	r.rows = map[*Decl]map[string]*Decl{}
	for _, decl := range r.model.Decls {
		for _, name := range decl.meant {
			r.meant[name] = true
		}
		if decl.Kind == CheckDecl || decl.Kind >= MinimizeDecl {
			r.declare(r.rows, decl.Block, decl)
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
