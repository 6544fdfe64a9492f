package interdict

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"bilc/internal/base/parallel"
)

// A table bounds the game from below by another, in which the players take turns, item by item, so that the follower must
// pack without knowing what will be removed later. It has the budget that holds the follower to some profit:
//
//	need(i, room, profit) = min(cost + need(i+1, room, profit),
//	                            max(need(i+1, room, profit), need(i+1, room - weight, profit - item's profit)))
//
// Costs and profits are rounded down and weights up, which favours the leader, so a grid of any coarseness gives a valid bound.
//
// While it has more than so much room, the follower takes every item that is left to it. Its state then follows from the
// leader's choices alone, and so the table can leave out the states that no better solution passes through.
type table struct {
	shape
	// game has the items in the table's order.
	game    *game
	endgame *endgame
	// items, budget and capacity are on the grid.
	items            []rounded
	budget, capacity int
	// layers has the blocks of rows before each item, and after the last. A nil block is all out of reach.
	layers [][]*block
	work   int64
}

// A shape says how fine a table is: the steps of its grids, and the room up to which the follower is free to skip an item.
// The last items form the endgame.
type shape struct {
	profitStep, weightStep, costStep float64
	points, free, last               int
}

type rounded struct{ profit, weight, cost int }

// A need is a budget on the grid.
type need = uint16

const (
	never      = math.MaxUint16
	blockRooms = 128
)

// A block has the rows of some rooms, end to end.
type block struct {
	needs []need
	// Row k ends before end[k+1], and begins with the need of the profit first[k].
	end   [blockRooms + 1]int32
	first [blockRooms]int32
}

// A row has the needs of the profits from first on. Those before it have its first need, and those after it the last.
type row struct {
	needs []need
	first int
}

var outOfReach = row{needs: []need{never}}

func (t *table) row(item, room int) row {
	b, k := t.layers[item][uint(room)/blockRooms], uint(room)%blockRooms
	if b == nil || b.end[k] == b.end[k+1] {
		return outOfReach
	}
	return row{b.needs[b.end[k]:b.end[k+1]], int(b.first[k])}
}

func (r row) at(profit int) int { return int(r.needs[min(max(profit-r.first, 0), len(r.needs)-1)]) }

// spread writes the needs of the profits from some one on.
func (r row) spread(into []need, first int) {
	before := min(max(r.first-first, 0), len(into))
	after := before + copy(into[before:], r.needs[min(max(first-r.first, 0), len(r.needs)):])
	for k := range into[:before] {
		into[k] = r.needs[0]
	}
	for k, last := after, r.needs[len(r.needs)-1]; k < len(into); k++ {
		into[k] = last
	}
}

// bound is a limit on the follower's profit at any choice that beats the target which the table was made for.
func (t *table) bound() float64 {
	r := t.row(0, t.capacity)
	switch k := slices.IndexFunc(r.needs, func(n need) bool { return int(n) <= t.budget }); k {
	case -1:
		return math.Inf(1)
	case 0:
		return 0
	default:
		return t.profitStep * float64(r.first+k)
	}
}

func (m *Method) shapeOf(points int) shape {
	step := func(limit float64, points int) float64 { return max(1, math.Ceil(limit/float64(points))) }
	s := shape{step(m.target(), points), step(m.capacity, points), step(m.budget, never-1), points, tuning.leastFree, 0}
	for _, it := range m.items {
		s.free = max(s.free, 2*int(math.Ceil(it.weight/s.weightStep)))
	}
	return s
}

// finer returns the shape to try next, or the same if there is none. It passes over grids whose rounding would lose more than
// is left to prove.
func (m *Method) finer(s shape) shape {
	packed := 0.0
	for room := m.capacity; int(packed) < len(m.items) && room > 0; packed++ {
		room -= m.items[int(packed)].weight
	}
	exact := func(s shape) bool { return s.profitStep == 1 && s.weightStep == 1 || s.points >= tuning.mostPoints }
	switch rooms := int(m.capacity / s.weightStep); {
	case exact(s) && s.free < rooms:
		s.free = min(4*s.free, rooms)
		return s
	case exact(s):
		if last := max(s.last+2, tuning.firstLast); last < len(m.items) && rooms<<last <= tuning.mostEndgame {
			s.last = last
		}
		return s
	}
	for s = m.shapeOf(4 * s.points); !exact(s) && packed*(s.profitStep-1+m.centre.room*(s.weightStep-1))/4 > m.target()-m.proven; {
		s = m.shapeOf(4 * s.points)
	}
	return s
}

// tabulate returns nil if the table doesn't fit in memory.
func (m *Method) tabulate(ctx context.Context, s shape) (*table, error) {
	t := &table{shape: s, game: m.arrange(s.last), budget: int(m.budget / s.costStep), capacity: int(m.capacity / s.weightStep), layers: make([][]*block, len(m.items)+1)}
	for _, it := range t.game.items {
		t.items = append(t.items, rounded{
			int(min(it.profit/s.profitStep, float64(s.points+1))), int(math.Ceil(it.weight / s.weightStep)), int(min(it.cost/s.costStep, never)),
		})
	}
	past, blocks := m.newPast(t), t.capacity/blockRooms+1
	var bytes, work atomic.Int64
	if s.last > 0 {
		lanes := min(int64(m.Threads), m.Memory/int64(4*tuning.endgameWidth*(t.capacity+1)))
		if lanes == 0 {
			return nil, nil
		}
		endgame, err := t.solveEndgame(ctx, int(lanes))
		if err != nil {
			return nil, err
		}
		t.endgame = endgame
		work.Add(endgame.work)
	}
	for i := len(t.items); i >= 0; i-- {
		t.layers[i] = make([]*block, blocks)
		bytes.Add(int64(8 * blocks))
		past.moveTo(i)
		lanes := max(1, min(m.Threads, blocks/4))
		err := parallel.For(ctx, lanes, lanes, func(lane int) error {
			f := filler{table: t, past: past, item: i}
			for k := lane; k < blocks && bytes.Load() <= m.Memory && ctx.Err() == nil; k += lanes {
				if b := f.fill(k * blockRooms); b != nil {
					t.layers[i][k] = b
					bytes.Add(int64(2*cap(b.needs) + 9*blockRooms))
				}
			}
			work.Add(f.work)
			return ctx.Err()
		})
		if err != nil || bytes.Load() > m.Memory {
			return nil, err
		}
		done := work.Swap(0) + int64(len(past.sums))
		t.work += done
		if err := m.Ledger.Spend(done); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// A filler works out the rows before one item.
type filler struct {
	*table
	past                *past
	item                int
	lines               lines
	kept, taken, stored []need
	work                int64
}

func (f *filler) fill(firstRoom int) *block {
	var b block
	f.stored = f.stored[:0]
	for k := range blockRooms {
		if room := firstRoom + k; room <= f.capacity && room >= f.past.leastRoom {
			if r := f.compute(room); len(r.needs) > 0 {
				f.stored, b.first[k] = append(f.stored, r.needs...), int32(r.first)
			}
		}
		b.end[k+1] = int32(len(f.stored))
	}
	f.work += 10 * blockRooms
	if len(f.stored) == 0 {
		return nil
	}
	filled := b
	filled.needs = slices.Clone(f.stored)
	return &filled
}

// compute returns a row, which is empty if it is out of reach.
func (f *filler) compute(room int) row {
	if f.item == len(f.items) {
		return row{[]need{never, 0}, -1}
	}
	if f.item == len(f.items)-f.last {
		return f.endgame.row(room).trimmed(f.budget)
	}
	it, forced := f.items[f.item], room > f.free
	without := f.row(f.item+1, room)
	with := without
	if it.weight <= room {
		with = f.row(f.item+1, room-it.weight)
		with.first += it.profit
	}
	first, end := math.MaxInt, math.MinInt
	for _, r := range [2]row{without, with} {
		if r.needs[len(r.needs)-1] != never {
			first, end = min(first, r.first), max(end, r.first+len(r.needs))
		}
	}
	if end == math.MinInt {
		return row{}
	}
	floor := f.past.floor(room)
	first = max(first, floor)
	width := max(1, min(end, f.past.target)-first)
	f.kept, f.taken = slices.Grow(f.kept[:0], width)[:width], slices.Grow(f.taken[:0], width)[:width]
	without.spread(f.kept, first)
	with.spread(f.taken, first)
	combine(f.taken, f.kept, uint32(it.cost), forced)
	f.work += int64(60 + 3*width/2)
	r := row{f.taken, first}.trimmed(f.budget)
	if forced && len(r.needs) > 0 {
		f.work += f.past.linesAt(room, &f.lines)
		r = f.lines.prune(r, floor)
	}
	return r
}

// combine turns the needs after the follower has taken an item into those before it.
func combine(taken, skipped []need, cost uint32, forced bool) {
	skipped = skipped[:len(taken)]
	if forced {
		for k, n := range skipped {
			taken[k] = need(min(uint32(n)+cost, uint32(taken[k])))
		}
		return
	}
	for k, n := range skipped {
		taken[k] = need(min(uint32(n)+cost, max(uint32(n), uint32(taken[k]))))
	}
}

// trimmed has one need for all that are beyond the budget, and no repeats at its end.
func (r row) trimmed(budget int) row {
	from, end := 0, len(r.needs)
	for from < end && int(r.needs[from]) > budget {
		from++
	}
	for end > from+1 && r.needs[end-2] == r.needs[end-1] {
		end--
	}
	return r.cut(from, end)
}

// cut puts the profits before some index out of reach, and gives those from another on the need before it.
func (r row) cut(from, end int) row {
	if from == end {
		return row{}
	}
	if from > 0 {
		from--
		r.needs[from] = never
	}
	return row{r.needs[from:end], r.first + from}
}
