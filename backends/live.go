package backends

import (
	"context"
	"slices"

	"bilc/models"
)

// Load makes a Live model of a copy of the MIP. With HiGHS in-process an LP keeps its basis from one
// solve to the next; any other solver is handed the whole model each time.
func Load(solver Solver, mip *models.MIP) (Live, error) {
	l := &live{mip: *mip, solve: solver.Solve, close: func() {}}
	l.mip.Columns = slices.Clone(mip.Columns)
	l.mip.Rows = make([]models.Row, 0, len(mip.Rows))
	for _, row := range mip.Rows {
		l.AddRow(row)
	}
	if scaled, ok := solver.(scaledSolver); ok {
		l.session = &scaledSession{engine: scaled.Engine}
		l.solve, l.close = l.session.solve, l.session.close
	}
	return l, nil
}

// A live model only records changes. The session finds them when it next solves.
type live struct {
	mip     models.MIP
	session *scaledSession // nil for a Solver that Open did not return
	solve   func(context.Context, *models.MIP, Options) (Solution, error)
	close   func()
}

func (l *live) SetBounds(column int, lower, upper float64) {
	l.mip.Columns[column].Lower, l.mip.Columns[column].Upper = lower, upper
}

func (l *live) SetRowBounds(row int, lower, upper float64) {
	l.mip.Rows[row].Lower, l.mip.Rows[row].Upper = lower, upper
}

func (l *live) SetCost(column int, cost float64) { l.mip.Columns[column].Cost = cost }

func (l *live) AddColumn(column models.Column) int { return l.mip.AddColumn(column) }

func (l *live) AddRow(row models.Row) int {
	row.Terms = slices.Clone(row.Terms)
	return l.mip.AddRow(row)
}

func (l *live) Solve(ctx context.Context, options Options) (Solution, error) {
	return l.solve(ctx, &l.mip, options)
}

func (l *live) Close() { l.close() }
