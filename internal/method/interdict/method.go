package interdict

import (
	"context"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/method"
)

// Method searches a part that is a knapsack interdiction.
type Method struct {
	method.Completer
	game *Game
}

// New makes the method.
func New(s method.Setting) method.Method { return &Method{Completer: method.Completer{Setting: s}} }

// Accepts implements method.Method.
func (m *Method) Accepts(_ context.Context, part *analysis.Part) (method.Plan, error) {
	game, ok := Recognise(part.Program)
	if !ok || m.Masters {
		return method.Plan{}, method.ErrUnsuited
	}
	m.game, m.Part = game, part
	return method.Plan{Name: "knapsack-interdiction", About: "branch and bound over the items to remove, with bounds from dynamic programming", Box: part.Box}, nil
}

// Run implements method.Method.
func (m *Method) Run(ctx context.Context, ledger method.Ledger) error {
	playing, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	sign := m.Part.Program.Leader.Sense.Sign()
	take := func(state State) {
		if _, best := ledger.Best(); state.Removed != nil && sign*state.Objective < best {
			if err := m.offer(ledger, state.Removed); err != nil {
				stop(err)
			}
		}
		ledger.Raise(sign * state.Bound)
	}
	take(m.game.Solve(playing, m.Gap, take))
	return context.Cause(playing)
}

// offer offers the leader's values with some best answer of the follower, since all are alike to the leader.
func (m *Method) offer(ledger method.Ledger, removed []float64) error {
	answer, err := m.Oracle.Pose(0, removed).Best(m.Grace)
	if answer.Values != nil {
		_, err = ledger.Offer(slices.Concat(removed, answer.Values))
	}
	return err
}
