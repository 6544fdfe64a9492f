package interdict

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/base/queue"
	"bilc/internal/follower/knapsack"
)

// multipliers are the profit that a unit of room is worth, and one of budget.
type multipliers struct{ room, budget float64 }

// A span is a range of items, one of which is critical: the first that a greedy follower has no room for.
// The index after the last item stands for none.
type span struct{ first, last int }

// begin finds first solutions and a first bound (Caprara, Carvalho, Lodi and Woeginger, 2016). If the critical item has
// profit r for each unit of weight, the follower's LP is worth
//
//	r capacity + the sum, over the earlier items that are kept, of profit - r weight,
//
// and the follower gets that less at most the critical item's profit. For each r, the least sum is a knapsack of the leader.
func (m *Method) begin(ctx context.Context) error {
	var open queue.Queue[span]
	push := func(s span) {
		_, kept, _ := m.relax(s.first)
		open.Push(m.ratio(s.last)*m.capacity+kept, s)
	}
	weightless := 0
	for weightless < len(m.items) && m.items[weightless].weight == 0 {
		weightless++
	}
	push(span{weightless, len(m.items)})
	bound := math.Inf(1)
	for solved := 0; open.Len() > 0; {
		value, s := open.Least(), open.Pop()
		loss := 0.0
		for _, it := range m.items[s.first:min(s.last+1, len(m.items))] {
			loss = max(loss, it.profit)
		}
		switch middle := (s.first + s.last) / 2; {
		case solved > 0 && (value-loss >= min(bound, m.target()) || solved > min(tuning.mostKnapsacks, len(m.items)/8)):
			bound = min(bound, value-loss)
		case s.first < s.last:
			push(span{s.first, middle})
			push(span{middle + 1, s.last})
		default:
			removed, kept, rate := m.relax(s.first)
			if solved == 0 {
				m.centre = multipliers{m.ratio(s.first), rate}
			}
			solved++
			bound = min(bound, m.ratio(s.first)*m.capacity+max(kept, m.improve(s.first, removed))-loss)
			if err := m.try(ctx, m.game, removed); err != nil {
				return err
			}
		}
		if err := m.Ledger.Spend(int64(300 * s.last)); err != nil {
			return err
		}
	}
	total := 0.0
	for _, it := range m.items {
		total += it.profit
	}
	m.raise(bound - numeric.Tie*total)
	return nil
}

// ratio is an item's profit for each unit of weight, and 0 after the last.
func (g *game) ratio(i int) float64 {
	if i == len(g.items) {
		return 0
	}
	return g.items[i].profit / g.items[i].weight
}

// gain is what an item is worth beyond the room that it takes from the critical one.
func (g *game) gain(i, critical int) float64 {
	return max(0, g.items[i].profit-g.ratio(critical)*g.items[i].weight)
}

// relax solves the LP of the leader's knapsack. It returns a greedy choice, the least gain that is kept, and the budget's
// multiplier. Gains grow with the critical item's index, so that of a span's first holds for the span.
func (g *game) relax(critical int) (removed []bool, kept, rate float64) {
	gains, order := make([]float64, critical), make([]int, 0, critical)
	for i := range gains {
		gains[i] = g.gain(i, critical)
		kept += gains[i]
		if gains[i] > 0 && g.items[i].cost <= g.budget {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(g.items[a].cost/gains[a], g.items[b].cost/gains[b]) })
	removed = make([]bool, len(g.items))
	left, short := g.budget, false
	for _, i := range order {
		cost := g.items[i].cost
		switch {
		case short:
		case cost <= left:
			kept -= gains[i]
		default:
			rate, short = gains[i]/cost, true
			kept -= rate * left
		}
		if cost <= left {
			removed[i], left = true, left-cost
		}
	}
	return removed, kept, rate
}

// improve solves the leader's knapsack exactly, if that is easy, and returns the least gain that is kept, or else 0.
func (g *game) improve(critical int, removed []bool) (kept float64) {
	items := make([]knapsack.Item, critical)
	for i := range items {
		kept += g.gain(i, critical)
		if cost := g.items[i].cost; cost <= g.budget {
			items[i] = knapsack.Item{Weight: -cost, Cost: -g.gain(i, critical), Count: 1}
		}
	}
	answers, ok := knapsack.Solve(items, -g.budget, 0, 1)
	if !ok || len(answers) == 0 {
		return 0
	}
	for i, count := range answers[0].Counts {
		removed[i] = count > 0
	}
	return kept + answers[0].Cost
}
