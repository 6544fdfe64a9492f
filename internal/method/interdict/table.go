package interdict

import (
	"context"
	"math"
	"slices"
)

// A table bounds the game from below by another, in which the players take turns, item by item, so that the
// follower must pack without knowing what will be removed later:
//
//	value(i, budget, room) = min(value(i+1, budget - cost, room),
//	                             max(value(i+1, budget, room), profit + value(i+1, budget, room - weight)))
//
// Budgets, rooms and profits lie on grids. Costs and profits are rounded down and weights up, which
// favours the leader, so a grid of any coarseness gives a valid bound.
type table struct {
	budgets, rooms grid
	profitStep     float64
	values         []int32
}

// A grid has the points 0, step, 2 step and so on.
type grid struct {
	step   float64
	points int
}

func newGrid(limit float64, points int) grid {
	step := max(1, math.Ceil(limit/float64(points)))
	return grid{step, int(limit/step) + 1}
}

// grids shares about the given number of cells between the two axes.
func (g *Game) grids(cells int) (budgets, rooms grid) {
	side := int(math.Sqrt(float64(cells)))
	budgets = newGrid(g.budget, max(side, cells/newGrid(g.capacity, side).points))
	return budgets, newGrid(g.capacity, max(1, cells/budgets.points))
}

// newTable returns nil if the context ends first.
func (g *Game) newTable(ctx context.Context, budgets, rooms grid) *table {
	total := 0.0
	for _, it := range g.items {
		total += it.profit
	}
	t := &table{budgets, rooms, max(1, math.Ceil(total/math.MaxInt32)), make([]int32, (len(g.items)+1)*budgets.points*rooms.points)}
	for i, it := range slices.Backward(g.items) {
		if ctx.Err() != nil {
			return nil
		}
		cost := int(min(it.cost/budgets.step, float64(budgets.points)))
		weight := int(min(math.Ceil(it.weight/rooms.step), float64(rooms.points)))
		for budget := range budgets.points {
			row := t.row(i, budget)
			pack(row, t.row(i+1, budget), weight, int32(it.profit/t.profitStep))
			if budget >= cost {
				for room, removed := range t.row(i+1, budget-cost)[:len(row)] {
					row[room] = min(row[room], removed)
				}
			}
		}
	}
	return t
}

func pack(row, next []int32, weight int, profit int32) {
	copy(row, next[:weight])
	with, without := next[:len(next)-weight], next[weight:]
	for k := range row[weight:] {
		row[weight+k] = max(without[k], with[k]+profit)
	}
}

func (t *table) row(item, budget int) []int32 {
	first := (item*t.budgets.points + budget) * t.rooms.points
	return t.values[first : first+t.rooms.points]
}
