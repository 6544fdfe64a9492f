package method

import (
	"context"
	"errors"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/numeric"
	"bilc/internal/master"
	"bilc/internal/verify"
	"bilc/models"
)

// A Completer makes solutions of points that are nearly such, and offers them.
type Completer struct {
	Setting
	Part   *analysis.Part
	Ledger Ledger
}

// Promising reports whether a point would beat the incumbent by more than the tolerance.
func (c *Completer) Promising(point []float64) bool {
	leader := &c.Part.Program.Leader
	_, best := c.Ledger.Best()
	return math.IsInf(best, 1) || leader.Sense.Sign()*leader.Objective.Value(point) < best-c.Ledger.Tolerance(best)
}

// OfferResponse offers what the followers do at the point's prices, with ties going the leader's way,
// at the best prices for those answers.
func (c *Completer) OfferResponse(ctx context.Context, point []float64) error {
	response, err := c.Oracle.Respond(ctx, point)
	if err != nil || response.Point == nil {
		return err
	}
	return c.OfferRepriced(ctx, response.Point)
}

// OfferRepriced offers the point's answers at the best prices that keep them, or else at its own.
func (c *Completer) OfferRepriced(ctx context.Context, point []float64) error {
	if c.Part.Some((*analysis.Follower).HasPrices) {
		repriced, err := c.Reprice(ctx, point)
		if err != nil && !IsStop(err) {
			return err
		}
		if _, err := c.Ledger.Offer(repriced); err != nil {
			return err
		}
		// A solver's own prices may win by a hair, but only by leaning on its tolerances.
		if !c.Promising(point) {
			return nil
		}
	}
	_, err := c.Ledger.Offer(point)
	return err
}

// Reprice fixes the point's answers and solves for the leader's variables, adding value cuts as they are
// needed. It returns nil if no prices keep those answers.
func (c *Completer) Reprice(ctx context.Context, point []float64) ([]float64, error) {
	r := master.Reprice(c.Part, point)
	leaders := c.Part.Program.Leader.End
	at := slices.Clone(point)
	solution, err := c.SolveLazily(ctx, &r.MIP, func(solution []float64) ([]models.Row, bool, error) {
		copy(at, solution[:leaders])
		at = c.Oracle.Gauge.Tidy(at)
		verdicts, err := c.ConsultAll(ctx, at, false)
		var rows []models.Row
		for f, v := range verdicts {
			if v.Best == nil {
				return nil, false, err
			}
			if v.Better != nil {
				extra := r.Extra(f, v.Better)
				rows = append(rows, models.Row{Name: "keep", Lower: math.Inf(-1), Upper: -extra.Const - c.marginOver(f, at, v.Better), Terms: extra.Terms})
			}
		}
		return rows, true, err
	})
	if solution == nil {
		return nil, err
	}
	copy(at, solution[:leaders])
	return at, err
}

// marginOver is the amount by which the follower's answer in the point must beat the other.
func (c *Completer) marginOver(follower int, point, other []float64) float64 {
	first := c.Part.Followers[follower].First
	for j, value := range other {
		if c.Part.Visible[first+j] && value != point[first+j] {
			return c.Part.Margin
		}
	}
	return 0
}

// OfferStart makes what it can of the caller's start: its answers if they are whole, and else its prices.
func (c *Completer) OfferStart(ctx context.Context) error {
	if c.Start == nil {
		return nil
	}
	if !slices.ContainsFunc(c.Start, math.IsNaN) {
		if _, err := c.Ledger.Offer(c.Start); err != nil {
			return err
		}
	}
	point := slices.Clone(c.Start)
	for v, value := range point {
		if !math.IsNaN(value) {
			continue
		}
		// A price that the start lacks is set high, where it disturbs the other answers least.
		point[v] = c.Part.Box[v].Upper
		if v >= c.Part.Program.Leader.End || math.IsInf(point[v], 0) {
			point[v] = numeric.Round(math.Max(0, c.Part.Box[v].Lower), c.Part.Program.Vars[v].Step)
		}
	}
	point = c.Oracle.Gauge.Tidy(point)
	if err := c.OfferRepriced(ctx, point); err != nil {
		return err
	}
	return c.OfferResponse(ctx, point)
}

// Endless returns the proof that the model is unbounded along a direction from a point, or nil if that doesn't hold up.
// The reason says what the leader does.
func (c *Completer) Endless(ctx context.Context, point, direction []float64, reason string) error {
	solution, err := verify.Certify(ctx, c.Oracle, point, c.Part.Margin)
	if _, rejected := errors.AsType[*verify.Fault](err); rejected {
		return nil
	} else if err != nil {
		return err
	}
	if holds, err := verify.Ray(ctx, c.Oracle, solution, direction); !holds {
		return err
	}
	return &Proof{models.Unbounded, reason}
}
