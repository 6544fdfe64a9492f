package pieces

import (
	"math"
	"slices"
	"sync"

	"bilc/internal/base/linear"
	"bilc/models"
)

// A side says how a restated expression may differ from the true one. Equality is always within reach.
type side uint8

const (
	above side = 1 << iota // it is never less, which is enough where less is better
	below
	exact = above | below
)

func (s side) flipped() side { return s>>1 | s&above<<1 }

// A use is a node in one block. Blocks don't share a helper that one of them could leave slack.
type use struct{ node, owner int }

// A helper is a variable that stands for a node.
type helper struct {
	use
	column int
	sides  side // for which it has rows
	// pressed tells that its follower's objective makes it equal to the node at every best answer.
	pressed bool
	// keepsStep tells that the methods must know if it is discrete: it is a factor, or a follower sees it.
	keepsStep bool
}

// A lowerer restates one program. Until the end, the helpers' columns come after all the variables.
type lowerer struct {
	*Table
	source   *models.Bilevel
	helpers  []*helper
	byUse    map[use]*helper
	rows     map[int][]row // by owner
	discrete map[int]bool  // whether a follower declares a discrete variable
	decls    map[site]*models.Decl
	// answers is what followers' own rows imply, and solutions what the leader's do as well.
	answers, solutions func() *box
}

// A row is a restated constraint. It is one of the source, as it stands, if p is nil.
type row struct {
	models.Constraint
	p poly
}

// A site is where helpers were written, and the follower's block that has them.
type site struct {
	Origin
	block *models.Decl
}

// Lower restates a program whose expressions hold the table's nodes, and whose variables are the table's.
// What it can't restate exactly gives a *models.Refusal.
func (t *Table) Lower(source *models.Bilevel) (lowered *models.Bilevel, err error) {
	defer func() { // the recursion is deep, so a refusal unwinds it
		switch problem := recover().(type) {
		case nil:
		case *models.Refusal:
			err = problem
		default:
			panic(problem)
		}
	}()
	l := &lowerer{Table: t, source: source, byUse: map[use]*helper{}, rows: map[int][]row{}, discrete: map[int]bool{}, decls: map[site]*models.Decl{}}
	l.answers = sync.OnceValue(func() *box { return t.declared.narrowed(l.inequalities(0), true) })
	l.solutions = sync.OnceValue(func() *box { return l.answers().narrowed(l.inequalities(models.Leader), false) })
	objectives := map[int]poly{}
	for owner := range source.Followers {
		objectives[owner] = l.lowerBlock(owner)
	}
	objectives[models.Leader] = l.lowerBlock(models.Leader)
	return l.assemble(objectives), nil
}

func blockOf(b *models.Bilevel, owner int) *models.Block {
	if owner == models.Leader {
		return &b.Leader
	}
	return &b.Followers[owner]
}

// inequalities lists the sides of the rows of the blocks from one owner on.
func (l *lowerer) inequalities(from int) (all []inequality) {
	for owner := from; owner < len(l.source.Followers); owner++ {
		for _, c := range blockOf(l.source, owner).Constraints {
			p := fromExpr(c.Expr)
			if !math.IsInf(c.Upper, 0) {
				all = append(all, inequality{owner, p.shifted(-c.Upper)})
			}
			if !math.IsInf(c.Lower, 0) {
				all = append(all, inequality{owner, constant(c.Lower).plus(-1, p)})
			}
		}
	}
	return all
}

func holdsNode(e models.Expr) (found bool) {
	linear.EachVariable(e, func(v int) { found = found || isNode(v) })
	return found
}

func isPlain(e models.Expr) bool { return len(e.Monomials) == 0 && !holdsNode(e) }

// lowerBlock adds a block's rows, and returns its objective, or nil if that stands as it is.
func (l *lowerer) lowerBlock(owner int) poly {
	block := blockOf(l.source, owner)
	for _, c := range block.Constraints {
		if isPlain(c.Expr) {
			l.rows[owner] = append(l.rows[owner], row{Constraint: c})
		} else {
			l.constrain(owner, c)
		}
	}
	if isPlain(block.Objective) {
		return nil
	}
	good := above
	if block.Sense == models.Maximize {
		good = below
	}
	return append(poly{}, l.restate(owner, fromExpr(block.Objective), good, true)...)
}

func (l *lowerer) constrain(owner int, c models.Constraint) {
	p := fromExpr(c.Expr)
	if n, _ := l.connective(p); n != nil {
		l.enforce(owner, c.Label, p, nil)
		return
	}
	for _, part := range l.unfolded(p, sidesOf(c)) {
		l.addRow(owner, c.Label, part, c.Lower, c.Upper)
	}
}

func sidesOf(c models.Constraint) (s side) {
	if !math.IsInf(c.Upper, 0) {
		s |= above
	}
	if !math.IsInf(c.Lower, 0) {
		s |= below
	}
	return s
}

// unfolded turns a row's one convex function into a row for each of its arguments, which needs no helper.
func (l *lowerer) unfolded(p poly, s side) []poly {
	holds := func(m models.Monomial) bool { return slices.ContainsFunc(m.Factors, isNode) }
	at := slices.IndexFunc(p, holds)
	if at < 0 || slices.ContainsFunc(p[at+1:], holds) || len(p[at].Factors) > 1 {
		return []poly{p}
	}
	m, n := p[at], l.node(p[at].Factors[0])
	if m.Coef < 0 {
		s = s.flipped()
	}
	if n.kind != greatest || s != above || len(p) > fewArguments && len(n.args) > 2 || slices.ContainsFunc(n.args, func(arg poly) bool { return arg.has(isNode) }) {
		return []poly{p}
	}
	rest := slices.Delete(slices.Clone(p), at, at+1)
	var parts []poly
	for _, arg := range n.args {
		parts = append(parts, rest.plus(m.Coef, arg))
	}
	return parts
}

// addRow requires lower <= p <= upper.
func (l *lowerer) addRow(owner int, label models.Label, p poly, lower, upper float64) {
	c := models.Constraint{Label: label, Lower: lower, Upper: upper}
	value, rest := l.restate(owner, p, sidesOf(c), false).split()
	c.Lower, c.Upper = add(lower, -value), add(upper, -value)
	l.rows[owner] = append(l.rows[owner], row{c, append(poly{}, rest...)})
}

func (l *lowerer) atMostZero(owner int, label models.Label, p poly) {
	l.addRow(owner, label, p, math.Inf(-1), 0)
}

// restate puts helpers in place of the nodes in p, and of the products that have a discrete factor.
func (l *lowerer) restate(owner int, p poly, s side, isObjective bool) poly {
	p = l.linearised(owner, p, isObjective)
	slopes, multiplied := map[int]poly{}, map[int]bool{}
	var nodes []int
	for _, m := range p {
		for i, v := range m.Factors {
			if !isNode(v) {
				continue
			}
			if slopes[v] == nil {
				nodes = append(nodes, v)
			}
			slopes[v] = append(slopes[v], models.Monomial{Factors: slices.Delete(slices.Clone(m.Factors), i, i+1), Coef: m.Coef})
			multiplied[v] = multiplied[v] || len(m.Factors) > 1
		}
	}
	columns := map[int]int{}
	for _, v := range nodes {
		slope, needed := l.declared.rangeOf(slopes[v]), side(0)
		if slope.Upper > 0 {
			needed |= s
		}
		if slope.Lower < 0 {
			needed |= s.flipped()
		}
		h := l.helperIn(owner, v, needed, isObjective, multiplied[v])
		h.pressed = h.pressed || isObjective && h.owner == owner && !multiplied[v]
		h.keepsStep = h.keepsStep || multiplied[v] || h.owner != owner
		columns[v] = h.column
	}
	return p.renamed(func(v int) int {
		if isNode(v) {
			return columns[v]
		}
		return v
	})
}

// helperIn finds the helper through which a block uses a node.
func (l *lowerer) helperIn(owner, v int, s side, isObjective, isMultiplied bool) *helper {
	n := l.node(v)
	if owner == models.Leader {
		if shared := l.reliable(v); shared != nil {
			return shared
		}
		return l.define(use{v, owner}, s)
	}
	switch leaders := l.byUse[use{v, models.Leader}]; {
	case n.follower != models.Leader:
	case isObjective && !isMultiplied: // it bears on no answer, so it needs no more than a column
		return l.define(use{v, models.Leader}, above)
	case isMultiplied || s != above || n.kind != greatest || leaders != nil && leaders.sides == exact:
		return l.define(use{v, models.Leader}, exact)
	}
	return l.define(use{v, owner}, s)
}

// reliable finds a follower's helper that equals the node at every best answer, or gives nil.
func (l *lowerer) reliable(v int) *helper {
	owner := l.node(v).follower
	if h := l.byUse[use{v, owner}]; h != nil && owner != models.Leader && (h.sides == exact || h.pressed) {
		return h
	}
	return nil
}

// helper gives a use its column, and no rows.
func (l *lowerer) helper(u use) *helper {
	if l.byUse[u] == nil {
		l.byUse[u] = &helper{use: u, column: len(l.Vars) + len(l.helpers)}
		l.helpers = append(l.helpers, l.byUse[u])
	}
	return l.byUse[u]
}

// label names a helper and its rows, for exported files and for messages about the solver's work.
func (l *lowerer) label(u use) models.Label {
	s := site{Origin: l.node(u.node).Origin}
	if u.owner != models.Leader {
		s.block = l.source.Followers[u.owner].Label.Decl
	}
	if l.decls[s] == nil {
		l.decls[s] = &models.Decl{Kind: models.DeclHelper, Name: s.Name, Block: s.block, Span: spanAt(s.Span)}
	}
	return models.Label{Decl: l.decls[s]}
}

func spanAt(span *models.Span) models.Span {
	if span == nil {
		return models.Span{}
	}
	return *span
}
