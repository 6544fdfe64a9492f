// Package compile turns a checked model and its data into a ground bilevel program.
// It reads no files and starts no processes.
package compile

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"bilc/internal/base/memory"
	"bilc/internal/base/pieces"
	"bilc/lang"
	"bilc/models"
)

// Ground expands a model over its data, in which each dataset is laid over those before it.
// Faults in the model or the data come as lang.Diagnostics, with one message for each mistake.
//
// The program has only Terms and Products over the variables that the model declares. A model that needs more is refused.
func Ground(ctx context.Context, model *lang.Model, data ...lang.Dataset) (*models.Bilevel, error) {
	g := newGrounder(ctx, model, data)
	g.bilinearOnly = true
	return g.ground()
}

// GroundAny is Ground for any model. The program may also have Monomials, duals, helpers, lets with a Formula,
// and followers that use one another's variables.
func GroundAny(ctx context.Context, model *lang.Model, data ...lang.Dataset) (*models.Bilevel, error) {
	return newGrounder(ctx, model, data).ground()
}

func (g *grounder) ground() (program *models.Bilevel, err error) {
	err = g.run(func() {
		g.buildAll()
		if g.faults == nil {
			program = g.program()
		}
		if program != nil {
			program = g.lower(program)
		}
	})
	return program, err
}

// A grounder builds one table for each declaration, each when it is first needed.
//
// Evaluation is deeply recursive, so a fault unwinds it by a panic, which attempt recovers:
// a lang.Diagnostic, a memory.Exceeded, or one of the two types below.
type grounder struct {
	dictionary
	ctx    context.Context
	model  *lang.Model
	tables []*table // by Decl.ID
	given  map[string][]layer
	faults lang.Diagnostics

	current      *table // the one being built
	refused      bool   // something is over a limit, so nothing more is built
	leaderEnd    int    // the leader's variables come before this
	columns      int
	recursion    int    // the depth of the entries that wait on others
	stack        []atom // of the keys being looked up
	sum          accumulator
	loops        map[*lang.Index]*loop
	free         map[lang.Expr][]*lang.Binder
	computedSets map[lang.Expr]*computedSet
	spans        map[lang.Expr]*models.Span

	bilinearOnly bool
	nonlinear    bool          // some expression has needed more than Terms and Products
	nodes        *pieces.Table // nil until it is needed
	duals        []dual
	dualColumns  map[dualKey]int

	// Tests change these, to compare skipping with a plain scan.
	plain    bool
	scanUpTo int // a level this short is scanned
}

// abandoned unwinds a declaration whose fault has been reported, or that needs such a one.
type abandoned struct{}

// cancelled unwinds everything, when the context has ended.
type cancelled struct{}

func newGrounder(ctx context.Context, model *lang.Model, data []lang.Dataset) *grounder {
	g := &grounder{
		dictionary: dictionary{atoms: map[string]atom{}}, ctx: ctx, model: model, given: map[string][]layer{},
		loops: map[*lang.Index]*loop{}, free: map[lang.Expr][]*lang.Binder{}, computedSets: map[lang.Expr]*computedSet{},
		spans: map[lang.Expr]*models.Span{}, scanUpTo: shortList,
	}
	for rank, dataset := range data {
		for i := range dataset {
			g.given[dataset[i].Name] = append(g.given[dataset[i].Name], layer{&dataset[i], rank})
		}
	}
	return g
}

// run does the work on a sound model, and lets no panic out.
func (g *grounder) run(work func()) (err error) {
	if !g.model.Sound() {
		return errors.New("a model with errors cannot be compiled")
	}
	defer func() {
		at, what := lang.Place{Source: g.model.Source}.Span(), "the model"
		if g.current != nil {
			at, what = g.current.decl.Name.Span, g.current.decl.Name.Text
		}
		switch problem := recover().(type) {
		case nil:
		case cancelled:
			err = g.ctx.Err()
		case memory.Exceeded:
			err = lang.Diagnostics{lang.Errorf(at, "%s is too large for the memory limit of %s", what, memory.Size(problem.Limit)).WithHint(memory.Remedy)}
		default:
			err = lang.Diagnostics{lang.Errorf(at, "internal error: %v", problem).
				WithHint("this is a fault in bilc; please report it, with the model")}
		}
	}()
	for _, decl := range g.model.Decls {
		g.tables = append(g.tables, g.newTable(decl))
	}
	work()
	if len(g.faults) > 0 {
		return g.faults.Sorted()
	}
	return nil
}

// attempt runs work, and gives the fault that ended it, if that is still to be reported.
func (g *grounder) attempt(work func()) (fault lang.Diagnostics, ok bool) {
	current := g.current
	terms, keys, loops := g.sum.mark(), len(g.stack), len(current.running)
	defer func() {
		switch problem := recover().(type) {
		case nil:
			return
		case lang.Diagnostic:
			fault = lang.Diagnostics{problem}
		case abandoned:
		default:
			panic(problem)
		}
		g.sum.cut(terms)
		g.current, g.stack, current.running = current, g.stack[:keys], current.running[:loops]
	}()
	work()
	return nil, true
}

// within counts work against a table, and marks the table as failed after a fault.
func (g *grounder) within(t *table, work func()) {
	if g.ctx.Err() != nil {
		panic(cancelled{})
	}
	outer := g.current
	g.current = t
	fault, ok := g.attempt(work)
	g.current = outer
	if !ok {
		t.state = failed
		g.faults = append(g.faults, fault...)
	}
}

// ready builds a table if need be, and reports whether it is whole.
func (g *grounder) ready(t *table) bool {
	if t.state == unbuilt && !g.refused {
		t.state = building
		g.within(t, func() {
			g.build(t)
			t.state = built
		})
		if t.state == failed && !g.refused {
			g.within(t, g.newFrame(t).checkFixedSubscripts)
		}
	}
	return t.state == built
}

// need gives a declaration's table, or abandons the work if that has a fault.
func (g *grounder) need(decl *lang.Decl) *table {
	t := g.tables[decl.ID]
	if t.state != built && t.state != building && !g.ready(t) {
		panic(abandoned{})
	}
	return t
}

func (g *grounder) buildAll() {
	// Sizes first, so that a huge declaration is refused before a large one has filled memory.
	for _, t := range g.tables {
		if t.state == unbuilt && !g.refused && !t.mayBeSparse() {
			g.within(t, func() { t.frame.limitBox(t.loop) })
		}
	}
	g.numberVariables()
	for _, t := range g.tables {
		if g.ready(t) && t.decl.Kind == lang.VarDecl {
			g.within(t, g.newFrame(t).addBoundRows)
		}
	}
}

func (g *grounder) build(t *table) {
	if t.decl.Block != nil {
		g.need(t.decl.Block)
	}
	f := g.newFrame(t)
	switch t.decl.Kind {
	case lang.SetDecl:
		f.buildSet()
	case lang.ParamDecl:
		f.buildParam()
	case lang.CheckDecl:
		f.runCheck()
	case lang.LeaderDecl, lang.FollowerDecl, lang.VarDecl:
		t.keys = f.domain()
	case lang.LetDecl, lang.MinimizeDecl, lang.MaximizeDecl:
		f.define()
	case lang.ConstraintDecl:
		f.eachEntry(t.loop, func() { f.constrain(t.decl.Value) })
	}
}

// A frame evaluates the expressions of one declaration.
type frame struct {
	*grounder
	table   *table
	slots   []atom             // the binders' values, by Binder.Slot; the entry's subscripts come first
	taken   []pieces.Condition // the conditions on variables under which the branch at hand is taken
	entered bool               // the subscripts name an entry
}

func (g *grounder) newFrame(t *table) *frame {
	return &frame{grounder: g, table: t, slots: make([]atom, t.decl.Slots)}
}

func (f *frame) key() []atom { return f.slots[:f.table.arity] }

// entryName spells an entry as the leader would.
func (g *grounder) entryName(t *table, key []atom) string {
	if block := t.decl.Block; block != nil && block.Kind == lang.FollowerDecl {
		outer := g.tables[block.ID].arity
		return g.label(block.Name.Text, key[:outer]) + "." + g.label(t.decl.Name.Text, key[outer:])
	}
	return g.label(t.decl.Name.Text, key)
}

// fault makes an error at an expression, naming the entry and the binders that it depends on.
func (f *frame) fault(e lang.Expr, format string, args ...any) lang.Diagnostic {
	name := f.table.decl.Name.Text
	if f.entered {
		name = f.entryName(f.table, f.key())
	}
	message := fmt.Sprintf(format, args...) + ", in " + name
	if values := f.bindings(e); values != "" {
		message += " with " + values
	}
	return lang.Errorf(e.Span(), "%s", message)
}

func (f *frame) bindings(e lang.Expr) string {
	var values []string
	for _, binder := range f.freeBinders(e) {
		if !f.entered || binder.Slot >= f.table.arity {
			values = append(values, binder.Name.Text+" = "+f.text(f.slots[binder.Slot]))
		}
	}
	return strings.Join(values, ", ")
}
