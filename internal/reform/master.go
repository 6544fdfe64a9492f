package reform

import (
	"cmp"
	"math"
	"slices"

	"bilc/models"
)

// A Master is a relaxation of the bilevel program, to which cuts are added. It starts with the leader's
// objective and everyone's rows, with products made linear, and no follower's objective.
// Its first columns are the program's variables, and it only ever grows.
type Master struct {
	MIP models.MIP
	*Problem
	// Cuts counts the cuts added.
	Cuts int
	// Disjunctions hold at every solution of the program, and are not part of the MIP.
	Disjunctions []Disjunction

	counts     map[int]int // a stepped variable's column of steps
	expansions map[int]*expansion
	products   map[pair]*linearProduct
	order      []*linearProduct
	costs      [][]models.Term // each follower's c(x)·y, made linear
	known      map[string]bool // the cuts, by key

	multipliers []multiplier
	flags       []flag
	flagIndex   map[string]int
}

// NewMaster builds the relaxation of a problem that has been given its bounds. It refuses a product
// that it can't make linear exactly.
func NewMaster(p *Problem) (*Master, error) {
	b := p.Program
	m := &Master{
		Problem: p, MIP: models.MIP{Name: b.Name, Sense: b.Leader.Sense, Offset: b.Leader.Objective.Const},
		expansions: map[int]*expansion{}, products: map[pair]*linearProduct{}, known: map[string]bool{}, flagIndex: map[string]int{},
	}
	if err := cmp.Or(p.checkLinks(), p.checkPayments()); err != nil {
		return nil, err
	}
	m.counts = p.addVariables(&m.MIP, p.Box)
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
		if err = m.addRows(i, p.Followers[i].Constraints); p.Followers[i].ByDuality {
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
		linear, err := m.linearize(product)
		if err != nil {
			return nil, err
		}
		terms = appendScaled(terms, linear.terms, product.Coef)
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

// Leaking lists the master's integer columns for branching, when a solution is only feasible thanks to
// the solver's tolerances. First come the digits of the product that is furthest from its true value.
func (m *Master) Leaking(solution []float64) []int {
	var columns []int
	worst := 0.0
	for _, product := range m.order {
		truth := solution[product.leader] * solution[product.follower]
		if leak := math.Abs(models.Expr{Terms: product.terms}.Value(solution) - truth); leak > worst {
			worst, columns = leak, slices.Clone(product.digits)
		}
	}
	for j, column := range m.MIP.Columns {
		if column.Integer {
			columns = append(columns, j)
		}
	}
	return columns
}

func appendScaled(terms, more []models.Term, factor float64) []models.Term {
	for _, t := range more {
		terms = append(terms, models.Term{Var: t.Var, Coef: factor * t.Coef})
	}
	return terms
}

// atMost is the row sum of terms <= bound.
func atMost(name string, bound float64, terms ...models.Term) models.Row {
	return models.Row{Name: name, Lower: math.Inf(-1), Upper: bound, Terms: models.MergeTerms(terms)}
}

// exactly is the row sum of terms == value.
func exactly(name string, value float64, terms ...models.Term) models.Row {
	return models.Row{Name: name, Lower: value, Upper: value, Terms: models.MergeTerms(terms)}
}

func term(coef float64, column int) models.Term { return models.Term{Var: column, Coef: coef} }
