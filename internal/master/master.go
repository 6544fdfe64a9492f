// Package master holds the single-level forms of a bilevel program: its relaxation, products made linear, value cuts,
// followers' optimality conditions, and the one MIP that is exact.
//
// With x the leader's variables, a follower minimises c(x)·y. The relaxation has everyone's rows and no follower's
// objective. An answer ŷ gives the value cut c(x)·y <= c(x)·ŷ, which holds wherever ŷ is feasible.
package master

import (
	"cmp"
	"context"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A Master is a relaxation of the bilevel program, to which cuts are added. It starts with the leader's
// objective and everyone's rows, with products made linear, and no follower's objective.
// Its first columns are the program's variables, and it only ever grows.
type Master struct {
	MIP models.MIP
	*analysis.Part
	// Cuts counts the cuts added.
	Cuts int
	// Disjunctions hold at every solution of the program, and are not part of the MIP.
	Disjunctions []tree.Disjunction

	counts     map[int]int // a stepped variable's column of steps
	expansions map[int]*expansion
	products   map[analysis.Pair][]models.Term
	costs      [][]models.Term // each follower's c(x)·y, made linear
	known      map[string]bool // the cuts, by key

	multipliers []multiplier
	flags       map[string]int // the binary column of each breach
}

// A Use says what a master is for.
type Use int

// The uses.
const (
	// Search takes whatever suits each follower.
	Search Use = iota
	// Baseline has value cuts alone, as in Guay (2010).
	Baseline
	// Export is to become a single MIP, and so avoids branching wherever it can.
	Export
)

// New bounds a copy of the part and builds its relaxation, with no cuts yet. It refuses a product that it can't make linear exactly.
func New(ctx context.Context, part *analysis.Part, o *oracle.Oracle, use Use) (*Master, error) {
	p := part.Clone()
	if use == Search {
		p.Discretize(analysis.FewSteps)
	} else {
		p.Discretize(analysis.ManySteps)
	}
	if err := p.Bound(ctx, o); err != nil {
		return nil, err
	}
	switch use {
	case Search:
		p.UseDuality(p.HasBinaryLinks) // cuts are stronger there
	case Export:
		p.UseDuality(func(f *analysis.Follower) bool {
			_, few := p.LinkValues(f, maxLinkValues)
			return few && !f.HasPrices()
		})
	}
	return relax(p)
}

func relax(p *analysis.Part) (*Master, error) {
	b := p.Program
	m := &Master{
		Part: p, MIP: models.MIP{Name: b.Name, Sense: b.Leader.Sense, Offset: b.Leader.Objective.Const},
		expansions: map[int]*expansion{}, products: map[analysis.Pair][]models.Term{}, known: map[string]bool{}, flags: map[string]int{},
	}
	if err := cmp.Or(p.CheckLinks(), p.CheckPayments()); err != nil {
		return nil, err
	}
	m.counts = AddVariables(p, &m.MIP, p.Box)
	for i := range p.Followers {
		cost, err := m.Linear(p.Followers[i].OwnCost())
		if err != nil {
			return nil, err
		}
		m.costs = append(m.costs, cost)
	}
	objective, err := m.Linear(b.Leader.Objective)
	for _, t := range objective {
		m.MIP.Columns[t.Var].Cost = t.Coef
	}
	if err == nil {
		err = m.addRows(models.Leader, b.Leader.Constraints)
	}
	for i := 0; i < len(p.Followers) && err == nil; i++ {
		firstRow := len(m.MIP.Rows)
		err = m.addRows(i, p.Followers[i].Constraints)
		if p.Followers[i].ByDuality {
			m.addDuality(i, firstRow)
		}
	}
	if err != nil {
		return nil, err
	}
	return m, m.checkMarginBounds()
}

func (m *Master) addRows(owner int, rows []models.Constraint) error {
	for _, c := range rows {
		if owner == models.Leader || !m.Followers[owner].ByDuality { // a multiplier belongs to the row as it is
			m.TightenRow(&c, 1+numeric.Solver)
		}
		terms, err := m.Linear(c.Expr)
		if err != nil {
			return err
		}
		m.MIP.AddRow(models.Row{Name: m.Program.Qualify(owner, c.Label), Lower: c.Lower, Upper: c.Upper, Terms: terms})
	}
	return nil
}

// Linear restates an expression, without its constant, in the master's columns.
func (m *Master) Linear(e models.Expr) ([]models.Term, error) {
	if len(e.Products) == 0 {
		return e.Terms, nil
	}
	terms := slices.Clone(e.Terms)
	for _, product := range e.Products {
		columns, err := m.linearize(product)
		if err != nil {
			return nil, err
		}
		terms = linear.Append(terms, columns, product.Coef)
	}
	return models.MergeTerms(terms), nil
}

// Point reads the program's variables from a solution of the master.
func (m *Master) Point(solution []float64) []float64 {
	return slices.Clone(solution[:len(m.Program.Vars)])
}

// Counter is the integer column that counts a discrete variable's steps.
func (m *Master) Counter(v int) int {
	if column, ok := m.counts[v]; ok {
		return column
	}
	return v
}
