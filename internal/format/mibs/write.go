package mibs

import (
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/format/mipfile"
	"bilc/models"
)

// A Pair is a program laid out for an MPS file and its auxiliary file. The followers, which are independent,
// become one that minimises the sum of their costs.
type Pair struct {
	// MIP has a column for each variable, and the leader's rows before the followers'.
	MIP *models.MIP
	// Notes say how the files differ from the program.
	Notes []string

	program *models.Bilevel
}

// NewPair gives a *models.Refusal for a program with a product, which the format can't hold.
func NewPair(b *models.Bilevel) (*Pair, error) {
	p := &Pair{MIP: &models.MIP{Name: b.Name, Sense: b.Leader.Sense, Offset: b.Leader.Objective.Const}, program: b}
	for v, variable := range b.Vars {
		column := models.Column{Name: b.VarName(v), Lower: variable.Lower, Upper: variable.Upper, Integer: variable.Step != 0}
		if unit := p.unit(v); unit != 1 {
			column.Name, column.Lower, column.Upper = "steps_"+column.Name, math.Round(column.Lower/unit), math.Round(column.Upper/unit)
			p.note("A column whose name starts with steps_ counts the steps of its variable.")
		}
		p.MIP.AddColumn(column)
	}
	for _, t := range p.terms(b.Leader.Objective) {
		p.MIP.Columns[t.Var].Cost = t.Coef
	}
	for i, block := range append([]models.Block{b.Leader}, b.Followers...) {
		if err := p.addBlock(i-1, &block); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Pair) note(text string) {
	if !slices.Contains(p.Notes, text) {
		p.Notes = append(p.Notes, text)
	}
}

// unit is the value of the variable where its column is 1.
func (p *Pair) unit(v int) float64 {
	if step := p.program.Vars[v].Step; step != 0 {
		return step
	}
	return 1
}

func (p *Pair) terms(e models.Expr) []models.Term {
	terms := make([]models.Term, len(e.Terms))
	for k, t := range e.Terms {
		terms[k] = t
		if p.unit(t.Var) != 1 {
			coef := t.Coef * p.unit(t.Var)
			terms[k].Coef = numeric.Shortest(coef, numeric.OneRounding*math.Abs(coef))
		}
	}
	return terms
}

func (p *Pair) addBlock(owner int, block *models.Block) error {
	b := p.program
	if err := p.refuseProducts(block.Objective, block.ObjectiveDecl); err != nil {
		return err
	}
	for _, c := range block.Constraints {
		if err := p.refuseProducts(c.Expr, c.Label.Decl); err != nil {
			return err
		}
		p.MIP.AddRow(models.Row{Name: b.Qualify(owner, c.Label), Lower: c.Lower, Upper: c.Upper, Terms: p.terms(c.Expr)})
		for _, t := range c.Expr.Terms {
			if t.Var < block.First && b.Vars[t.Var].Step == 0 {
				p.note("MibS refuses a continuous column of the leader in a follower's row, as here; bilc reads it back.")
			}
		}
	}
	return nil
}

func (p *Pair) refuseProducts(e models.Expr, decl *models.Decl) error {
	if len(e.Products) == 0 {
		return nil
	}
	product, span := e.Products[0], decl.Span
	if product.Span != nil {
		span = *product.Span
	}
	return &models.Refusal{
		Span:    span,
		Message: fmt.Sprintf("MibS's format is linear, and can't hold %s times %s", p.program.VarName(product.Leader), p.program.VarName(product.Follower)),
	}
}

// Auxiliary is the auxiliary file for the MIP as the file lays it out. It lists indices, the one form that both
// MibS 1.2 and its development branch read.
func (p *Pair) Auxiliary(file *mipfile.File) []byte {
	b := p.program
	costs := make([]float64, len(b.Vars))
	for _, follower := range b.Followers {
		for _, t := range p.terms(follower.Objective) {
			costs[t.Var] = follower.Sense.Sign() * t.Coef
		}
	}
	var columnLines, rowLines, costLines []byte
	for v := b.Leader.End; v < len(b.Vars); v++ {
		columnLines, costLines = fmt.Appendf(columnLines, "LC %d\n", v), fmt.Appendf(costLines, "LO %g\n", costs[v])
	}
	rows := 0
	for i, row := range file.Rows {
		if row.Source >= len(b.Leader.Constraints) {
			rowLines, rows = fmt.Appendf(rowLines, "LR %d\n", i), rows+1
		}
	}
	return fmt.Appendf(nil, "N %d\nM %d\n%s%s%sOS 1\n", len(b.Vars)-b.Leader.End, rows, columnLines, rowLines, costLines)
}
