package interdict

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/parallel"
)

// A follower that can't look ahead seldom fills its knapsack to the brim, since the leader need only remove the item that
// would do so. In the endgame, which has the last few items, the leader must therefore choose first.

// arrange returns the game with so many items moved to the end: those that are dear to remove, and cost the follower little to
// take or to leave.
func (m *Method) arrange(last int) *game {
	g, order := *m.game, make([]int, len(m.items))
	worth := func(i int) float64 {
		it := m.items[i]
		return min(it.cost, m.budget+1) / (1 + math.Abs(it.profit-m.centre.room*it.weight)/(1+m.proven/float64(len(m.items))))
	}
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(worth(a), worth(b)) })
	slices.Sort(order[:len(order)-last])
	slices.Sort(order[len(order)-last:])
	g.items = make([]item, len(order))
	for k, i := range order {
		g.items[k] = m.items[i]
	}
	return &g
}

// An endgame has, for each room, the least cost of a choice that leaves the follower each profit.
type endgame struct {
	*table
	// needs has a row of some width for each room. It ends with the most that the follower can have there.
	needs []need
	most  []int32
	width int
	// profits has the follower's best in each room, before each item.
	profits [][]int32
	work    int64
}

// solveEndgame tries every choice among the last items.
func (t *table) solveEndgame(ctx context.Context, threads int) (*endgame, error) {
	const shared = 6 // the items whose choices are dealt out to the threads
	items, rooms, width := t.items[len(t.items)-t.last:], 1, tuning.endgameWidth
	for _, it := range items {
		rooms = min(rooms+it.weight, t.capacity+1)
	}
	most := make([]int32, rooms)
	for _, it := range items {
		pack(most, slices.Clone(most), it)
	}
	games := make([]*endgame, threads)
	err := parallel.For(ctx, threads, threads, func(lane int) error {
		e := &endgame{table: t, most: most, width: width, needs: slices.Repeat([]need{never}, rooms*width)}
		for range len(items) + 1 {
			e.profits = append(e.profits, make([]int32, rooms))
		}
		games[lane] = e
		for choice := lane; choice < 1<<shared && ctx.Err() == nil; choice += threads {
			profits, cost := make([]int32, rooms), 0
			for k, it := range items[:shared] {
				if choice>>k&1 == 1 {
					cost += it.cost
				} else {
					pack(profits, slices.Clone(profits), it)
				}
			}
			e.visit(items[shared:], profits, cost)
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	e := games[0]
	for _, other := range games[1:] {
		for k, n := range other.needs {
			e.needs[k] = min(e.needs[k], n)
		}
		e.work += other.work
	}
	for k := range e.needs {
		if k%width > 0 {
			e.needs[k] = min(e.needs[k], e.needs[k-1])
		}
	}
	return e, nil
}

func (e *endgame) visit(items []rounded, profits []int32, cost int) {
	if cost > e.budget {
		return
	}
	e.work += int64(2 * len(profits))
	if len(items) == 0 {
		for room, profit := range profits {
			k := room*e.width + max(0, e.width-1-int(e.most[room]-profit))
			e.needs[k] = min(e.needs[k], need(cost))
		}
		return
	}
	e.visit(items[1:], profits, cost+items[0].cost)
	pack(e.profits[len(items)], profits, items[0])
	e.visit(items[1:], e.profits[len(items)], cost)
}

func (e *endgame) row(room int) row {
	room = min(room, len(e.most)-1)
	return row{slices.Clone(e.needs[room*e.width:][:e.width]), int(e.most[room]) - e.width + 1}
}

// pack lets a knapsack of each room use one more item.
func pack(into, from []int32, it rounded) {
	weight := min(it.weight, len(from))
	copy(into, from[:weight])
	with, without, into := from[:len(from)-weight], from[weight:], into[weight:]
	for k := range into {
		into[k] = max(without[k], with[k]+int32(it.profit))
	}
}
