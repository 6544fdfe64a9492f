// Package solo runs one method alone, with the simplest ledger.
package solo

import (
	"cmp"
	"context"
	"math"
	"testing"

	"bilc/internal/analysis"
	"bilc/internal/base/gauge"
	"bilc/internal/base/memory"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/method"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/internal/verify"
	"bilc/models"
)

// A Ledger keeps what a method finds.
type Ledger struct {
	Plan             method.Plan
	Point            []float64
	Objective, Bound float64 // to be minimised
	Iterations, Cuts int
	// Err is how the method ended.
	Err error

	ctx    context.Context //nolint:containedctx // that of the test
	oracle *oracle.Oracle
}

// Run has a method search a program. The setting needs no solver, no oracle and no threads.
func Run(t testing.TB, newMethod func(method.Setting) method.Method, s method.Setting, b *models.Bilevel) *Ledger {
	t.Helper()
	part, err := analysis.Analyze(b, gauge.New(b), 0, analysis.Bounds)
	if err != nil {
		t.Fatal(err)
	}
	if s.Solver == nil {
		s.Solver = testenv.Solver(t)
	}
	s.Algorithm, s.Oracle, s.Threads, s.Grace = cmp.Or(s.Algorithm, method.Auto), oracle.New(part.Program, s.Solver, 1), max(1, s.Threads), t.Context()
	s.Memory = cmp.Or(s.Memory, memory.GB)
	l, m := &Ledger{Objective: math.Inf(1), Bound: math.Inf(-1), ctx: t.Context(), oracle: oracle.New(b, s.Solver, 1)}, newMethod(s)
	l.Plan, l.Err = m.Accepts(t.Context(), part)
	if l.Err == nil {
		l.Err = m.Run(t.Context(), l)
	}
	return l
}

// Proves reports whether the method proved this optimum, given in the leader's sense.
func (l *Ledger) Proves(optimum float64) bool {
	return l.Closed() && sample.Near(l.oracle.Program.Leader.Sense.Sign()*l.Objective, optimum)
}

// Offer implements method.Ledger.
func (l *Ledger) Offer(point []float64) (bool, error) {
	if point == nil {
		return false, nil
	}
	point, leader := l.oracle.Gauge.Tidy(point), &l.oracle.Program.Leader
	value := leader.Sense.Sign() * leader.Objective.Value(point)
	kept := value < l.Objective && verify.Check(l.ctx, l.oracle, point, 0) == nil
	if kept {
		l.Point, l.Objective = point, value
	}
	return kept, nil
}

// Raise implements method.Ledger.
func (l *Ledger) Raise(bound float64) { l.Bound = max(l.Bound, bound) }

// Best implements method.Ledger.
func (l *Ledger) Best() ([]float64, float64) { return l.Point, l.Objective }

// Cutoff implements method.Ledger.
func (l *Ledger) Cutoff() float64 { return l.Objective - l.Tolerance(numeric.Finite(l.Objective)) }

// Tolerance implements method.Ledger.
func (l *Ledger) Tolerance(value float64) float64 { return numeric.Proof * max(1, math.Abs(value)) }

// Closed implements method.Ledger.
func (l *Ledger) Closed() bool { return l.Point != nil && l.Bound >= l.Cutoff() }

// Spend implements method.Ledger.
func (l *Ledger) Spend(int64) error {
	if l.Closed() {
		return context.Canceled
	}
	return l.ctx.Err()
}

// Count implements method.Ledger.
func (l *Ledger) Count(iterations, cuts int) {
	l.Iterations, l.Cuts = l.Iterations+iterations, l.Cuts+cuts
}
