package compile

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	"bilc/lang"
	"bilc/models"
)

// blocks lists the leader's table, and then the followers' in the order of the text.
func (g *grounder) blocks() []*table {
	blocks := []*table{g.tables[g.model.Leader.ID]}
	for _, t := range g.tables {
		if t.decl.Kind == lang.FollowerDecl {
			blocks = append(blocks, t)
		}
	}
	return blocks
}

func (g *grounder) body(block *table, kind lang.DeclKind) []*table {
	var tables []*table
	for _, decl := range block.decl.Body {
		if decl.Kind == kind {
			tables = append(tables, g.tables[decl.ID])
		}
	}
	return tables
}

// instanceAt gives the instance of its block to which an entry belongs.
func (g *grounder) instanceAt(t *table, position int) int {
	block := g.tables[t.decl.Block.ID]
	switch {
	case block.keys.size == 1:
		return 0
	case t.loop.boxFrom == 0 && !t.partial:
		return position / (t.keys.size / block.keys.size)
	}
	return block.keys.find(t.keys.pick(position, 1<<block.arity-1, make([]atom, 0, shortList)))
}

// entriesOf gives the positions of the entries that belong to one instance of the block.
func (g *grounder) entriesOf(t *table, instance int) (first, end int) {
	from := func(instance int) int {
		return sort.Search(t.keys.size, func(position int) bool { return g.instanceAt(t, position) >= instance })
	}
	return from(instance), from(instance + 1)
}

// numberVariables gives out columns: the leader's first, and then each follower's in turn.
func (g *grounder) numberVariables() {
	columns := 0
	for _, block := range g.blocks() {
		if !g.ready(block) {
			continue
		}
		variables := slices.DeleteFunc(g.body(block, lang.VarDecl), func(t *table) bool { return !g.ready(t) })
		g.within(block, func() {
			for instance := range block.keys.size {
				g.step()
				for _, t := range variables {
					first, end := g.entriesOf(t, instance)
					t.shift = extend(t.shift, columns-first)
					columns += end - first
				}
			}
		})
		if block.decl.Kind == lang.LeaderDecl {
			g.leaderEnd = columns
		}
	}
	g.columns = columns
}

// variableName spells a column for a message.
func (g *grounder) variableName(column int) string {
	if column >= g.columns {
		return "a dual"
	}
	for _, t := range g.tables {
		for instance, shift := range t.shift {
			if position := column - shift; position >= 0 && position < t.keys.size && g.instanceAt(t, position) == instance {
				return g.entryName(t, t.keys.at(position, nil))
			}
		}
	}
	return "a variable"
}

// An assembler gathers the tables into a program.
type assembler struct {
	*grounder
	out   *models.Bilevel
	decls map[*table]*models.Decl
}

// program gives nil if a variable's attributes have a fault.
func (g *grounder) program() *models.Bilevel {
	file := filepath.Base(g.model.Source.File)
	a := assembler{g, &models.Bilevel{Name: strings.TrimSuffix(file, filepath.Ext(file))}, map[*table]*models.Decl{}}
	a.out.Vars = allocate[models.Variable](g.columns)
	for _, t := range g.tables {
		a.declare(t)
	}
	for _, block := range g.blocks() {
		a.addBlock(block)
	}
	a.addRules()
	a.addDuals()
	a.addCaptions()
	if g.faults != nil {
		return nil
	}
	return a.out
}

var declKinds = map[lang.DeclKind]models.DeclKind{
	lang.LeaderDecl: models.DeclBlock, lang.FollowerDecl: models.DeclBlock,
	lang.VarDecl: models.DeclVariable, lang.LetDecl: models.DeclLet, lang.ConstraintDecl: models.DeclConstraint,
	lang.MinimizeDecl: models.DeclObjective, lang.MaximizeDecl: models.DeclObjective,
}

func (a *assembler) declare(t *table) {
	kind, isDeclared := declKinds[t.decl.Kind]
	if !isDeclared {
		return
	}
	decl := &models.Decl{Kind: kind, Name: t.decl.Name.Text, Span: modelSpan(t.decl.Name.Span)}
	for _, axis := range t.decl.Axes() {
		decl.Sets, decl.Within = append(decl.Sets, cmp.Or(axis.Set, axis.Binder)), append(decl.Within, axis.Within)
	}
	if block := t.decl.Block; block != nil && block.Kind == lang.FollowerDecl {
		decl.Block = a.decls[a.tables[block.ID]]
	}
	a.decls[t] = decl
	if t.decl.Kind != lang.LeaderDecl && t.decl.Kind != lang.ConstraintDecl {
		a.out.Decls = append(a.out.Decls, decl)
	}
}

func (a *assembler) addBlock(t *table) {
	blocks := allocate[models.Block](t.keys.size)
	objective := a.tables[t.decl.Objective().ID]
	owner, column := len(a.out.Followers), a.out.Leader.End
	if t.decl.Kind == lang.LeaderDecl {
		owner = models.Leader
	} else if owner > 0 {
		column = a.out.Followers[owner-1].End
	}
	variables := a.body(t, lang.VarDecl)
	for instance := range blocks {
		block := &blocks[instance]
		block.Label = models.Label{Decl: a.decls[t], Index: a.all(t.keys.at(instance, nil))}
		block.Objective, block.ObjectiveDecl = objective.expr(instance), a.decls[objective]
		if objective.decl.Kind == lang.MaximizeDecl {
			block.Sense = models.Maximize
		}
		block.First = column
		for _, v := range variables {
			first, end := a.entriesOf(v, instance)
			column += end - first
		}
		block.End = column
	}
	for _, v := range variables {
		a.within(v, func() { a.addVariables(v, owner) })
	}
	for _, let := range a.body(t, lang.LetDecl) {
		a.within(let, func() { a.addLets(let, blocks) })
	}
	for _, constraint := range a.body(t, lang.ConstraintDecl) {
		for _, r := range constraint.rows {
			r.Label.Decl = a.decls[constraint]
			blocks[r.instance].Constraints = extend(blocks[r.instance].Constraints, r.Constraint)
		}
	}
	if owner == models.Leader {
		a.out.Leader = blocks[0]
	} else {
		a.out.Followers = extend(a.out.Followers, blocks...)
	}
}

// firstOwner is the owner of a block's first instance.
func (g *grounder) firstOwner(block *lang.Decl) int {
	owner := models.Leader
	for _, t := range g.blocks() {
		if t.decl == block {
			break
		}
		if t.state == built {
			owner += t.keys.size
		}
	}
	return owner
}

func (a *assembler) addRules() {
	for _, t := range a.tables {
		if t.rules == nil {
			continue
		}
		decls, first := map[lang.Ident]*models.Decl{}, a.firstOwner(t.decl.Block)
		for _, r := range t.rules {
			if decls[r.name] == nil {
				decl := a.decls[t]
				decls[r.name] = &models.Decl{Kind: models.DeclRule, Name: r.name.Text, Sets: decl.Sets, Within: decl.Within, Block: decl.Block, Span: modelSpan(r.name.Span)}
			}
			r.Label.Decl = decls[r.name]
			block := &a.out.Leader
			if first != models.Leader && !r.leaders {
				block = &a.out.Followers[first+r.instance]
			}
			block.Constraints = extend(block.Constraints, r.Constraint)
		}
	}
}

// expr is the entry of a let or an objective.
func (t *table) expr(position int) models.Expr {
	switch {
	case position < 0:
		return models.Expr{}
	case t.decl.Type.Kind == lang.LinearKind:
		return t.exprs[position]
	}
	return models.Expr{Const: t.values[position].number()}
}

func (a *assembler) addVariables(t *table, firstOwner int) {
	f, decl := a.newFrame(t), a.decls[t]
	outer := a.tables[t.decl.Block.ID].arity
	texts := grow([]string{}, t.keys.size*(t.arity-outer))
	for position := range t.keys.size {
		f.moveTo(position)
		instance := a.instanceAt(t, position)
		v := &a.out.Vars[position+t.shift[instance]]
		v.Label.Decl, v.Owner = decl, firstOwner+instance
		for _, subscript := range f.key()[outer:] {
			texts = append(texts, a.text(subscript))
		}
		if len(texts) > 0 {
			v.Label.Index, texts = slices.Clip(texts), texts[len(texts):]
		}
		f.bound(v)
	}
}

// bound applies a variable's attributes.
func (f *frame) bound(v *models.Variable) {
	v.Lower, v.Upper = math.Inf(-1), math.Inf(1)
	whole := false
	for _, attribute := range f.table.decl.Attributes {
		if attribute.Value != nil && attribute.Value.Type().HasVariables() {
			continue // it is a row
		}
		switch attribute.Name {
		case "binary":
			v.Lower, v.Upper, whole = max(v.Lower, 0), min(v.Upper, 1), true
		case "integer":
			whole = true
		case ">=":
			v.Lower = max(v.Lower, f.number(attribute.Value))
		case "<=":
			v.Upper = min(v.Upper, f.number(attribute.Value))
		case "step":
			v.Step = f.number(attribute.Value)
			if v.Step <= 0 {
				panic(f.fault(attribute.Value, "a step must be above 0, but this is %s", formatNumber(v.Step)).
					WithHint("leave step out for a continuous variable"))
			}
		}
	}
	if whole {
		v.Step = wholeStep(cmp.Or(v.Step, 1))
	}
	if v.Step > 0 {
		v.Lower, v.Upper = inward(v.Lower, v.Upper, v.Step)
	} else if equal(v.Lower, v.Upper) {
		v.Upper = v.Lower
	}
}

// addLets reports every entry of a let, unless most of a great many are 0 whatever is decided.
func (a *assembler) addLets(t *table, blocks []models.Block) {
	const fewZeros = 10_000
	block, f := a.tables[t.decl.Block.ID], a.newFrame(t)
	keys, size, most := t.keys, t.keys.size, 2*t.countNonZeros()+fewZeros
	if t.partial {
		size = 0
		f.runUntil(t.loop, func() bool { size++; return size > most })
	}
	withZeros := size <= most
	if withZeros && t.partial {
		keys = f.domain()
	}
	var key []atom
	for position := range keys.size {
		f.step()
		key = keys.at(position, key[:0])
		if e := t.expr(t.keys.find(key)); withZeros || !isZero(e) {
			lets := &blocks[block.keys.find(key[:block.arity])].Lets
			*lets = extend(*lets, models.Let{Label: models.Label{Decl: a.decls[t], Index: a.all(key[block.arity:])}, Expr: e})
		}
	}
}
