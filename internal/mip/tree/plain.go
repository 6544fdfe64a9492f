package tree

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// A Plain tree solves a MIP that has no conditions but its own, again and again with other costs and bounds.
// Its solutions keep the rows to their last digits.
type Plain struct {
	*Tree
	// Best is the best solution found, or nil, and Least its value: -Inf if the MIP is unbounded, along BestRay.
	Best, BestRay []float64
	Least         float64
	// Settle, unless it is nil, is given each solution. It returns the best that really is one with the same whole
	// numbers, and its value: nil and +Inf if there is none, and -Inf if there is no best.
	Settle func(ctx context.Context, point []float64) ([]float64, float64, error)
	// Slack, unless it is nil, asks of an LP for the Face of its optima, which BestFace then has.
	Slack    []float64
	BestFace []simplex.Place

	size float64 // of the best solution's cost
}

// NewPlain prepares the search of a MIP, which becomes the tree's own.
func NewPlain(mip *models.MIP) *Plain {
	p := &Plain{}
	p.Tree = New(Problem{MIP: mip, Judge: p, Rules: []Rule{Fractions{}}})
	return p
}

// Inherit starts from the basis of another tree, if that isn't nil and has as many columns and rows.
func (p *Plain) Inherit(other *Plain) {
	if other != nil && len(other.lp.Basis()) == len(p.lp.Basis()) {
		p.lp.SetBasis(other.lp.Basis())
	}
}

// SetColumn changes a column's cost and bounds.
func (p *Plain) SetColumn(j int, cost, lower, upper float64) {
	column := &p.MIP.Columns[j]
	if cost != column.Cost {
		p.lp.SetCost(j, p.MIP.Sense.Sign()*cost)
	}
	column.Cost, column.Lower, column.Upper = cost, lower, upper
}

// SetRow changes a row's bounds.
func (p *Plain) SetRow(i int, lower, upper float64) {
	p.MIP.Rows[i].Lower, p.MIP.Rows[i].Upper = lower, upper
	p.lp.SetBounds(len(p.Lower)+i, lower, upper)
}

// Begin starts a search, from a known solution or from nil.
func (p *Plain) Begin(start []float64) {
	p.Best, p.BestRay, p.BestFace, p.Least, p.Grain = nil, nil, nil, math.Inf(1), Grain(p.MIP)
	p.idle = p.Slack != nil
	if start != nil {
		p.keep(start, p.MIP.Sense.Sign()*p.MIP.Objective(start))
	}
	p.Plant()
}

// Search goes on for about so much work. It reports whether the search is complete, and Best proven.
func (p *Plain) Search(ctx context.Context, work int64) (bool, error) {
	for began := p.Work(); !p.Done() && p.Work()-began < work; {
		if err := p.Dive(ctx); err != nil {
			return false, err
		}
	}
	return p.Done() && p.Bound() >= p.Cutoff(), nil
}

// Complete looks for the best solution with the whole numbers of a point, which may be nil. Then the search begins again.
func (p *Plain) Complete(ctx context.Context, point []float64) (err error) {
	var limits []Limit
	for j, value := range point {
		if p.integer[j] {
			limits = append(limits, Limit{j, numeric.Point(math.Round(value))})
		}
	}
	if point != nil {
		p.Plant(limits...)
		_, err = p.Search(ctx, math.MaxInt64)
		p.Plant()
	}
	return err
}

// Grain is a step of which a MIP's objective, less its offset, is always a multiple, or 0.
func Grain(mip *models.MIP) float64 {
	var costs []float64
	for _, column := range mip.Columns {
		if column.Cost != 0 && !column.Integer {
			return 0
		}
		costs = append(costs, column.Cost)
	}
	return numeric.Grain(costs)
}

// Cutoff implements Judge.
func (p *Plain) Cutoff() float64 {
	if p.Best == nil || math.IsInf(p.Least, 0) {
		return p.Least
	}
	return p.Least - max(p.Grain/2, numeric.Exact*p.size)
}

// Enforce implements Judge.
func (p *Plain) Enforce(ctx context.Context, t *Tree) ([]Choice, error) {
	t.Refine()
	point, decided := slices.Clone(t.X), true
	for j, integer := range t.integer {
		if integer {
			point[j], decided = math.Round(point[j]), decided && t.Lower[j] == t.Upper[j]
		}
	}
	value := t.MIP.Sense.Sign() * t.MIP.Objective(point)
	switch {
	case !Keeps(t.MIP, point) && (!t.Exact || !decided):
		return nil, nil
	case p.Settle != nil:
		var err error
		point, value, err = p.Settle(ctx, point)
		if err != nil {
			return nil, err
		}
		if t.Ray != nil && point != nil && !decided && (t.Exact || t.confirmsRay()) {
			value = math.Inf(-1)
		}
	case t.Ray != nil:
		if !t.Exact && !t.confirmsRay() {
			return nil, nil
		}
		p.BestRay, value = t.Ray, math.Inf(-1)
	case p.Slack != nil:
		face, certain := t.Face(p.Slack)
		if !certain {
			return nil, nil
		}
		p.BestFace = face
	case decided && !t.Exact && !t.Useless(value) && t.current.bound < value-numeric.Exact*math.Abs(value):
		return nil, nil // the LP's bound doesn't bear the value out
	}
	if value < p.Least {
		p.keep(point, value)
	}
	if decided || p.Slack != nil {
		t.Close(value)
	}
	return nil, nil
}

func (p *Plain) keep(point []float64, value float64) {
	p.Best, p.Least, p.size = point, value, 0
	for j := range point {
		p.size += math.Abs(p.MIP.Columns[j].Cost * point[j])
	}
}

// Keeps reports whether a point keeps a MIP's rows to their last digits.
func Keeps(mip *models.MIP, point []float64) bool {
	for _, row := range mip.Rows {
		var activity numeric.Activity
		for _, t := range row.Terms {
			activity.Add(t.Coef, point[t.Var], mip.Columns[t.Var].Integer)
		}
		if activity.Excess(row.Lower, row.Upper) > 0 {
			return false
		}
	}
	return true
}

// confirmsRay reports whether the ray keeps every row, and improves the objective, beyond round-off.
func (t *Tree) confirmsRay() bool {
	for _, row := range t.MIP.Rows {
		sum := models.Expr{Terms: row.Terms}
		if rate := sum.Value(t.Ray); !numeric.Tied(rate, sum.Magnitude(t.Ray)) && (rate < numeric.Homogeneous(row.Lower) || rate > numeric.Homogeneous(row.Upper)) {
			return false
		}
	}
	gain, size := 0.0, 0.0
	for j, column := range t.MIP.Columns {
		gain, size = gain-t.MIP.Sense.Sign()*column.Cost*t.Ray[j], size+math.Abs(column.Cost*t.Ray[j])
	}
	return gain > numeric.Tie*size
}
