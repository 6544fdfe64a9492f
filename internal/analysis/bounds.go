package analysis

import (
	"context"
	"errors"
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// ErrEmpty reports that no point meets all the constraints, whatever the followers prefer.
var ErrEmpty = errors.New("no point meets all the constraints")

// Bound narrows the box, and keeps an optimum in it. Every big-M of a master comes from the box.
// A variable may stay unbounded: a master refuses that only where it matters.
func (p *Part) Bound(ctx context.Context, o *oracle.Oracle) error {
	p.fixDominated()
	if !p.Propagate(nil) {
		return ErrEmpty
	}
	if err := p.boundByLP(ctx, o, p.Program.Leader.First, p.Program.Leader.End); err != nil {
		return err
	}
	if err := p.capPrices(ctx, o); err != nil {
		return err
	}
	if !p.Propagate(p.reserveRows()) {
		return ErrEmpty
	}
	if err := p.boundByLP(ctx, o, p.Program.Leader.End, len(p.Box)); err != nil {
		return err
	}
	p.saturate()
	return nil
}

// Propagate applies the bounds that single rows imply, the extra ones included. It reports false if
// a variable is left with no value.
func (p *Part) Propagate(extra []models.Constraint) bool {
	const maxPasses = 20
	for v := range p.Box {
		if p.Box[v].Lower > p.Box[v].Upper {
			return false
		}
	}
	t := tightening{Part: p, changed: true}
	for pass := 0; t.changed && !t.empty && pass < maxPasses; pass++ {
		t.changed, t.late = false, pass >= 3
		p.eachRow(func(_ int, c *models.Constraint) { t.apply(c) })
		for i := range extra {
			t.apply(&extra[i])
		}
	}
	return !t.empty
}

type tightening struct {
	*Part
	changed, empty bool
	late           bool // past the first few passes
}

// A total adds up one end of some intervals, and can take one out again even if it is infinite.
type total struct {
	finite, size float64
	infinite     int
}

func (t *total) add(v float64) {
	if math.IsInf(v, 0) {
		t.infinite++
	} else {
		t.finite += v
		t.size += math.Abs(v)
	}
}

func (t total) without(v, infinity float64) float64 {
	switch {
	case t.infinite == 0:
		return t.finite - v
	case t.infinite == 1 && math.IsInf(v, 0):
		return t.finite
	}
	return infinity
}

func (t *tightening) apply(c *models.Constraint) {
	var least, most total
	for _, term := range c.Expr.Terms {
		part := t.Box[term.Var].Scale(term.Coef)
		least.add(part.Lower)
		most.add(part.Upper)
	}
	for _, product := range c.Expr.Products {
		part := t.productRange(product)
		least.add(part.Lower)
		most.add(part.Upper)
	}
	for _, term := range c.Expr.Terms {
		part := t.Box[term.Var].Scale(term.Coef)
		room := numeric.Interval{Lower: c.Lower - most.without(part.Upper, math.Inf(1)), Upper: c.Upper - least.without(part.Lower, math.Inf(-1))}
		if room.Lower > part.Lower || room.Upper < part.Upper {
			room = numeric.Interval{Lower: loosen(room.Lower, -most.size), Upper: loosen(room.Upper, least.size)}
			t.narrow(term.Var, room.Scale(1/term.Coef))
		}
	}
}

// loosen moves a bound by the round-off of sums of the given size, in the direction of its sign.
func loosen(bound, size float64) float64 {
	if size == 0 || math.IsInf(bound, 0) {
		return bound
	}
	slack := numeric.Exact / 10 * (math.Abs(size) + math.Abs(bound))
	if short := numeric.Shortest(bound, slack); slack <= numeric.Noise*math.Abs(short) || short == 0 && math.Abs(size) < 1e6 {
		return short
	}
	return bound + math.Copysign(slack, size)
}

func (t *tightening) narrow(v int, to numeric.Interval) {
	box, step := &t.Box[v], t.Program.Vars[v].Step
	// A continuous bound moves only for a real gain, so that rows can't nudge each other for ever.
	const leastGain = 1e-3
	gain := 0.0
	if step == 0 && box.Bounded() {
		gain = leastGain * (box.Upper - box.Lower)
	}
	lower, upper := box.Lower, box.Upper
	if to.Lower > lower+gain {
		lower = math.Max(lower, numeric.Ceil(to.Lower, step))
	}
	if to.Upper < upper-gain {
		upper = math.Min(upper, numeric.Floor(to.Upper, step))
	}
	switch {
	case t.late && math.IsInf(box.Lower, 0) != math.IsInf(box.Upper, 0) && math.IsInf(upper-lower, 0):
		// Rows that contradict each other can chase a bound towards an open end, to sizes that no solver takes.
	case lower > upper:
		// The solver judges a continuous variable, whose bounds may cross by round-off alone.
		t.empty = t.empty || step != 0
	case lower != box.Lower || upper != box.Upper:
		*box, t.changed = numeric.Interval{Lower: lower, Upper: upper}, true
	}
}

// wanted marks the variables that need bounds: the links of discrete followers, the factors of
// products and, under a margin, those that tell answers apart.
func (p *Part) wanted() []bool {
	wanted := make([]bool, len(p.Box))
	factors := func(e models.Expr) {
		for _, product := range e.Products {
			wanted[product.Leader], wanted[product.Follower] = true, true
		}
	}
	factors(p.Program.Leader.Objective)
	p.eachRow(func(_ int, c *models.Constraint) { factors(c.Expr) })
	for _, f := range p.Followers {
		factors(f.Objective)
		for _, link := range f.Links {
			wanted[link] = wanted[link] || f.Class == Linking
		}
		for v := f.First; v < f.End && p.Margin > 0; v++ {
			wanted[v] = wanted[v] || p.Visible[v]
		}
	}
	return wanted
}

// boundByLP bounds the wanted variables from first to end that are loose, by all the linear rows together.
// Its work is in proportion to the program, and goes first to the bounds that are missing.
func (p *Part) boundByLP(ctx context.Context, o *oracle.Oracle, first, end int) error {
	const leastWork, workPerEntry = 200_000_000, 20_000
	wanted, limited := p.wanted(), p.limited()
	var lp *tree.Plain
	var budget int64
	for _, missing := range []bool{true, false} {
		for v := first; v < end; v++ {
			for side, bound := range []*float64{&p.Box[v].Lower, &p.Box[v].Upper} {
				if !wanted[v] || !limited[v][side] || math.IsInf(*bound, 0) != missing || !p.loose(v) || !isLoose(numeric.Interval{Upper: math.Abs(*bound)}, p.natural.Size(v)) {
					continue
				}
				if lp == nil {
					lp, budget = tree.NewPlain(p.linearRows()), leastWork
					p.eachRow(func(_ int, c *models.Constraint) { budget += int64(workPerEntry * len(c.Expr.Terms)) })
				}
				if lp.Work() > budget && !missing || lp.Work() > 10*budget {
					return nil
				}
				sign := float64(1 - 2*side)
				lp.SetColumn(v, sign, p.Box[v].Lower, p.Box[v].Upper)
				least, err := o.Minimum(ctx, lp)
				if err != nil {
					return err
				} else if math.IsInf(least, 1) {
					return ErrEmpty
				}
				box := p.Box[v].Scale(sign)
				*bound = sign * min(box.Upper, max(box.Lower, numeric.Ceil(-numeric.Above(-least), p.Program.Vars[v].Step)))
				lp.SetColumn(v, 0, p.Box[v].Lower, p.Box[v].Upper)
			}
		}
	}
	return nil
}

// limited says, for each variable, whether a linear row stands in its way down and in its way up.
func (p *Part) limited() [][2]bool {
	limited := make([][2]bool, len(p.Box))
	p.eachRow(func(_ int, c *models.Constraint) {
		for _, t := range c.Expr.Terms {
			room := numeric.Interval{Lower: c.Lower, Upper: c.Upper}.Scale(t.Coef)
			if len(c.Expr.Products) == 0 {
				limited[t.Var][0] = limited[t.Var][0] || !math.IsInf(room.Lower, 0)
				limited[t.Var][1] = limited[t.Var][1] || !math.IsInf(room.Upper, 0)
			}
		}
	})
	return limited
}

// linearRows is an LP with no objective, over the box and the rows that hold no product.
func (p *Part) linearRows() *models.MIP {
	lp := &models.MIP{}
	for _, box := range p.Box {
		lp.AddColumn(models.Column{Lower: box.Lower, Upper: box.Upper})
	}
	p.eachRow(func(_ int, c *models.Constraint) {
		if len(c.Expr.Products) == 0 {
			lp.AddRow(models.Row{Lower: c.Lower, Upper: c.Upper, Terms: c.Expr.Terms})
		}
	})
	return lp
}
