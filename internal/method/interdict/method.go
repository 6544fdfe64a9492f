package interdict

import (
	"context"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
)

// The method's tuning.
var tuning = struct {
	// mostKnapsacks of the leader are solved for first solutions.
	mostKnapsacks int
	// A table has from firstPoints to mostPoints rooms and profits. Its follower chooses freely in at least leastFree rooms.
	firstPoints, mostPoints, leastFree int
	// An endgame has at least firstLast items, and at most mostEndgame pairs of a choice and a room.
	// It tells endgameWidth profits apart in each.
	firstLast, mostEndgame, endgameWidth int
	// mostPackings is the length at which a list is thinned out.
	mostPackings int
	// turn is the work after which threads share what they have found.
	turn int64
}{mostKnapsacks: 24, firstPoints: 32, mostPoints: 1 << 17, leastFree: 64, firstLast: 12, mostEndgame: 1 << 28, endgameWidth: 512,
	mostPackings: 1 << 15, turn: 2_000_000}

// Method searches a part that is a knapsack interdiction.
type Method struct {
	method.Completer
	*game
	// proven is a bound on the follower's profit.
	proven float64
	// least is the leader's best objective at the choices that were tried.
	least float64
	// centre has the multipliers at which the game's LP is least.
	centre multipliers
}

// New makes the method.
func New(s method.Setting) method.Method { return &Method{Completer: method.Completer{Setting: s}} }

// Accepts implements method.Method.
func (m *Method) Accepts(_ context.Context, part *analysis.Part) (method.Plan, error) {
	game, ok := recognise(part.Program)
	if !ok || m.Masters {
		return method.Plan{}, method.ErrUnsuited
	}
	m.game, m.Part, m.least = game, part, math.Inf(1)
	return method.Plan{Name: "knapsack-interdiction", About: "branch and bound over the items to remove, with bounds from dynamic programming", Box: part.Box}, nil
}

// Run implements method.Method. A fine table costs more than most searches need. So each search may do about as much work
// as the next table will take, and then begins again with that.
func (m *Method) Run(ctx context.Context, ledger method.Ledger) error {
	m.Ledger = ledger
	if err := m.begin(ctx); err != nil {
		return err
	}
	fits := m.shapeOf(tuning.firstPoints)
	for next, more := fits, true; m.proven < m.target(); {
		t, err := m.tabulate(ctx, next)
		if err != nil {
			return err
		}
		if t == nil && next != fits {
			next, more = fits, false
			continue
		}
		allowance := int64(math.MaxInt64)
		if t != nil {
			m.raise(min(t.bound(), m.target()))
			fits = next
			if more {
				next = m.finer(fits)
			}
			if next != fits {
				allowance = 2 * t.work
			}
		}
		if err := m.search(ctx, t, allowance); err != nil {
			return err
		}
	}
	return nil
}

// target is the follower's profit that a choice must stay below to be worth finding.
func (m *Method) target() float64 {
	cutoff := min(m.Ledger.Cutoff(), m.least)
	profit := (cutoff + 4*numeric.Exact*(math.Abs(cutoff)+math.Abs(m.offset)) - m.offset) / m.rate
	if m.whole {
		return math.Ceil(profit)
	}
	return profit
}

// raise records a bound on the profit at the choices that haven't been tried.
func (m *Method) raise(profit float64) {
	if m.whole {
		profit = math.Ceil(profit)
	}
	m.proven = max(m.proven, profit)
	m.Ledger.Raise(min(m.least, m.offset+m.rate*m.proven))
}

// try offers a choice of items to remove with some best answer of the follower, since all are alike to the leader.
func (m *Method) try(ctx context.Context, g *game, removed []bool) error {
	point := make([]float64, m.variables)
	for i, it := range g.items {
		if removed[i] {
			point[it.remover] = 1
		}
	}
	answer, err := m.Oracle.Pose(0, point).Best(ctx)
	if answer.Values == nil {
		return err
	}
	point = slices.Concat(point, answer.Values)
	leader := &m.Part.Program.Leader
	m.least = min(m.least, leader.Sense.Sign()*leader.Objective.Value(point))
	if _, err := m.Ledger.Offer(point); err != nil {
		return err
	}
	return m.Ledger.Spend(0)
}
