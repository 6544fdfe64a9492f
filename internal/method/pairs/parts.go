package pairs

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
	"bilc/internal/mip/quadratic"
	"bilc/internal/verify"
	"bilc/models"
)

// A forest has a tree for each part of the form, such as the hours of a market, so that their sizes add and don't multiply.
// A part's solutions can't be verified alone. So they only steer its search, and their union goes to the ledger.
type forest struct {
	*Method
	ctx   context.Context //nolint:containedctx // it lasts for one search
	parts []*part
	// columns is the union of the parts' best solutions, and news says that the ledger hasn't seen it.
	columns []float64
	news    bool
}

// A part is searched by its tree, and by a second one that looks only in neighbourhoods.
type part struct {
	quadratic.Part
	forest      *forest
	tree, aside *quadratic.Search
	followers   []int
	// best is nil while value is +Inf, and explored is the last one whose neighbourhood was searched.
	best, explored []float64
	value          float64
	// seeking is the work that has gone into heuristics.
	seeking int64
}

// errEndless says that a part has no least value, which means nothing unless the others have solutions.
var errEndless = errors.New("a part is unbounded")

// search gives nil if the ledger is closed, and a Stall if it has done what it can.
func (m *Method) search(ctx context.Context, parts []quadratic.Part) error {
	f := &forest{Method: m, ctx: ctx, columns: make([]float64, len(m.form.Columns))}
	for _, own := range parts {
		p := &part{Part: own, forest: f, value: math.Inf(1), followers: m.form.FollowersIn(own.Source)}
		p.tree = p.newTree()
		p.tree.Memory = m.Memory / int64(len(parts))
		p.tree.Heuristics = append(p.tree.Heuristics, p)
		p.tree.Plant()
		f.parts = append(f.parts, p)
		defer func() { m.ledger.Count(p.tree.Nodes, p.tree.Cuts) }()
	}
	if err := f.tryStart(); err != nil {
		return err
	}
	for open := slices.Clone(f.parts); len(open) > 0; {
		for _, p := range open {
			if !p.tree.Done() {
				if err := p.tree.Dive(ctx); err != nil {
					return errors.Join(f.report(), err)
				}
			}
		}
		if err := f.report(); err != nil || m.ledger.Closed() {
			return err
		}
		open = slices.DeleteFunc(open, func(p *part) bool { return p.tree.Done() })
	}
	return method.TooCoarse
}

func (p *part) newTree() *quadratic.Search {
	s := quadratic.NewSearch(p.Program, p)
	s.Pulse = p.forest.ledger.Spend
	if p.forest.discrete != nil {
		s.Object = p.object
	}
	return s
}

// report gives the ledger the parts' solution and bound.
func (f *forest) report() error {
	if f.news && !slices.ContainsFunc(f.parts, func(p *part) bool { return p.best == nil }) {
		f.news = false
		if _, err := f.ledger.Offer(f.form.Point(f.columns)); err != nil {
			return err
		}
	}
	bounds := list.Map(f.parts, func(p *part) float64 { return p.tree.Bound() })
	if math.IsInf(slices.Max(bounds), 1) {
		return method.ErrNoChoice
	}
	f.ledger.Raise(floats.Sum(bounds))
	return nil
}

func (p *part) alone() bool { return len(p.forest.parts) == 1 }

// Cutoff implements quadratic.Keeper. The parts share the ledger's tolerance, but not the gap, which only their sum can meet.
func (p *part) Cutoff() float64 {
	f := p.forest
	if p.alone() {
		return f.ledger.Cutoff()
	} else if p.best == nil {
		return p.value
	}
	_, total := f.ledger.Best()
	return p.value - f.ledger.Tolerance(numeric.Finite(total))/float64(2*len(f.parts))
}

// Offer implements quadratic.Keeper.
func (p *part) Offer(columns []float64) error {
	f, value := p.forest, p.Objective.Value(columns)
	if p.alone() {
		kept, err := f.ledger.Offer(f.form.Point(columns))
		if kept {
			p.best, p.value = columns, value
		}
		return err
	}
	if value < p.value-f.ledger.Tolerance(0)/float64(1000*len(f.parts)) {
		p.best, p.value, f.news = columns, value, true
		p.scatter(columns, f.columns)
	}
	return nil
}

func (p *part) scatter(own, all []float64) {
	for j, source := range p.Source {
		all[source] = own[j]
	}
}

// Endless implements quadratic.Keeper.
func (p *part) Endless(columns, ray []float64) error {
	f := p.forest
	if !p.alone() {
		return errEndless
	}
	point, err := verify.Certify(f.ctx, f.Oracle, f.Oracle.Gauge.Tidy(f.form.Point(columns)), 0)
	if _, rejected := errors.AsType[*verify.Fault](err); rejected {
		return nil
	} else if err != nil {
		return err
	}
	if holds, err := verify.Ray(f.ctx, f.Oracle, point, f.form.Direction(ray)); !holds {
		return err
	}
	return &method.Proof{Status: models.Unbounded, Reason: "the leader can improve without limit while every follower keeps a best answer"}
}
