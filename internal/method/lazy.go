package method

import (
	"context"
	"math"

	"bilc/internal/mip/tree"
	"bilc/models"
)

// A Separator returns the rows that a solution breaks, as sums that must be at most their Upper, or false if no row can help.
type Separator func(solution []float64) (rows []models.Row, ok bool, err error)

// lazyWork is the most that a tree may spend on a MIP with lazy rows, once it has a solution. No proof rests on it.
const lazyWork = 50_000_000

// A lazy judge adds a separator's rows to a MIP.
type lazy struct {
	*tree.Plain
	separate Separator
	hopeless bool
}

func (l *lazy) Enforce(ctx context.Context, t *tree.Tree) ([]tree.Choice, error) {
	t.Refine()
	rows, ok, err := l.separate(t.X)
	for _, row := range rows {
		t.Propose(tree.Cut{Terms: row.Terms, Upper: row.Upper})
	}
	switch {
	case err != nil || t.Proposed() > 0:
		return nil, err
	case !ok || t.Ray != nil:
		l.hopeless = true
		t.Close(math.Inf(1))
		return nil, nil
	}
	return l.Plain.Enforce(ctx, t)
}

// SolveLazily returns a good solution of a MIP for which the separator has no more rows, or nil. For an LP it is the optimum.
func (c *Completer) SolveLazily(ctx context.Context, mip *models.MIP, separate Separator) ([]float64, error) {
	l := &lazy{Plain: &tree.Plain{}, separate: separate}
	l.Tree = tree.New(tree.Problem{MIP: mip, Judge: l, Rules: []tree.Rule{tree.Fractions{}}})
	defer func() { c.Oracle.Work.Add(l.Work()) }()
	for l.Begin(nil); !l.Done() && !l.hopeless && l.Work() < 4*lazyWork && (l.Best == nil || l.Work() < lazyWork); {
		if err := l.Dive(ctx); err != nil {
			return nil, err
		}
	}
	return l.Best, nil
}
