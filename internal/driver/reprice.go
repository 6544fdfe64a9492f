package driver

import (
	"context"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/numeric"
	"bilc/internal/reform"
	"bilc/models"
)

// offerResponse offers what the followers do at the point's prices, with ties going the leader's way,
// at the best prices for those answers.
func (s *search) offerResponse(ctx context.Context, point []float64) error {
	response, err := s.oracle.Respond(ctx, point)
	if err != nil || response.Point == nil {
		return err
	}
	return s.offerRepriced(ctx, response.Point)
}

// offerRepriced offers the point's answers at the best prices that keep them, or else at its own.
func (s *search) offerRepriced(ctx context.Context, point []float64) error {
	if slices.ContainsFunc(s.problem.Followers, func(f reform.Follower) bool { return f.HasPrices() }) {
		repriced, err := s.reprice(ctx, point)
		if err != nil && !isStop(err) {
			return err
		}
		if _, err := s.offer(repriced); err != nil {
			return err
		}
		// A solver's own prices may win by a hair, but only by leaning on its tolerances.
		if _, best := s.incumbent(); !math.IsInf(best, 1) && s.value(point) >= best-s.tolerance(best) {
			return nil
		}
	}
	_, err := s.offer(point)
	return err
}

// reprice fixes the point's answers and solves for the leader's variables, adding value cuts as they are
// needed. It returns nil if no prices keep those answers.
func (s *search) reprice(ctx context.Context, point []float64) ([]float64, error) {
	r := s.problem.Reprice(point)
	leaders := s.problem.Program.Leader.End
	at := slices.Clone(point)
	solved, err := s.solveLazily(ctx, &r.MIP, func(solution []float64) ([]models.Row, bool, error) {
		copy(at, solution[:leaders])
		at = s.oracle.Gauge.Tidy(at)
		verdicts, err := s.consultAll(ctx, at)
		var rows []models.Row
		for f, v := range verdicts {
			if v.stuck {
				return nil, false, err
			}
			if v.better != nil {
				extra := r.Extra(f, v.better)
				rows = append(rows, models.Row{Name: "keep", Lower: math.Inf(-1), Upper: -extra.Const - s.marginOver(f, at, v.better), Terms: extra.Terms})
			}
		}
		return rows, true, err
	})
	if !solved {
		return nil, err
	}
	return at, err
}

// marginOver is the amount by which the follower's answer in the point must beat the other.
func (s *search) marginOver(follower int, point, other []float64) float64 {
	first := s.problem.Followers[follower].First
	for j, value := range other {
		if s.problem.Visible[first+j] && value != point[first+j] {
			return s.Margin
		}
	}
	return 0
}

// A separator returns the rows that a solution breaks, or false if no row can help.
type separator func(solution []float64) (rows []models.Row, ok bool, err error)

// solveLazily solves a MIP until the separator has no more rows for it, and reports whether that happened.
func (s *search) solveLazily(ctx context.Context, mip *models.MIP, separate separator) (bool, error) {
	live, err := backends.Load(s.Solver, mip)
	if err != nil {
		return false, err
	}
	defer live.Close()
	for last := []float64(nil); ; {
		solution, err := live.Solve(ctx, backends.Options{Strict: true, Lean: true})
		if solution.Status == backends.Stopped && err == nil {
			err = errStopped
		}
		// The same solution twice means that the solver takes the new rows to hold already.
		if err != nil || solution.Status != backends.Optimal || last != nil && slices.Equal(last, solution.Point) {
			return false, err
		}
		last = append([]float64{}, solution.Point...)
		rows, ok, err := separate(solution.Point)
		if err != nil || !ok || len(rows) == 0 {
			return ok && err == nil, err
		}
		for _, row := range rows {
			if len(row.Terms) == 0 {
				return false, nil
			}
			live.AddRow(row)
		}
	}
}

// offerStart makes what it can of the caller's start: its answers if they are whole, and else its prices.
func (s *search) offerStart(ctx context.Context) error {
	if s.Start == nil {
		return nil
	}
	if !slices.ContainsFunc(s.Start, math.IsNaN) {
		if _, err := s.offer(s.Start); err != nil {
			return err
		}
	}
	point := slices.Clone(s.Start)
	for v, value := range point {
		if !math.IsNaN(value) {
			continue
		}
		// A price that the start lacks is set high, where it disturbs the other answers least.
		if point[v] = s.problem.Box[v].Upper; v >= s.problem.Program.Leader.End || math.IsInf(point[v], 0) {
			point[v] = numeric.Round(math.Max(0, s.problem.Box[v].Lower), s.problem.Program.Vars[v].Step)
		}
	}
	point = s.oracle.Gauge.Tidy(point)
	if err := s.offerRepriced(ctx, point); err != nil {
		return err
	}
	return s.offerResponse(ctx, point)
}
