package interdict

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"bilc/internal/base/numeric"
)

// A past bounds the profit that a follower has from the items before some one, in a table's units.
//
// From above, the bound is its LP. From below, if it took all that it could and has used some weight, then for any multipliers
//
//	profit >= room's multiplier * weight - budget's multiplier * spent + the sum of min(profit - room's * weight, budget's * cost).
type past struct {
	*table
	// sorted has the items by falling ratio. Those before the item lie within its reach.
	sorted      *game
	item, reach int
	// The follower's whole profit is at least proven, and at a better solution below target. It has at least leastRoom.
	proven, target, leastRoom int
	// weights and profits add up the items before each, in the game's units.
	weights, profits []float64
	// sums has the sum for each multiplier of the budget, and within that for each of the room.
	perBudget, perRoom, sums []float64
	roundOff                 float64
}

func (m *Method) newPast(t *table) *past {
	p := &past{table: t, sorted: m.game, proven: int(m.proven / t.profitStep), target: int(math.Ceil(m.target() / t.profitStep))}
	p.weights, p.profits, p.leastRoom = []float64{0}, []float64{0}, t.capacity
	costs := 1.0
	for i, it := range m.items {
		p.weights, p.profits = append(p.weights, p.weights[i]+it.weight), append(p.profits, p.profits[i]+it.profit)
		costs += min(it.cost, m.budget)
	}
	// The multipliers lie densely near those of the LP, and reach far enough to show that a state can't be had.
	const steps, nearest, growth = 16, 0.01, 1.5
	room := cmp.Or(m.centre.room, p.profits[len(m.items)]/(1+p.weights[len(m.items)])) * t.weightStep / t.profitStep
	budget := cmp.Or(m.centre.budget, p.profits[len(m.items)]/costs) * t.costStep / t.profitStep
	for k := -steps; k <= steps; k++ {
		away := math.Copysign(nearest*(math.Pow(growth, math.Abs(float64(k)))-1), float64(k))
		p.perRoom, p.perBudget = append(p.perRoom, room*(1+away/2)), append(p.perBudget, budget*math.Exp(away))
	}
	p.sums = make([]float64, len(p.perBudget)*len(p.perRoom))
	for _, it := range t.items {
		p.roundOff += numeric.Tie * (1 + float64(it.profit) + slices.Max(p.perRoom)*float64(it.weight))
	}
	return p
}

func (p *past) moveTo(item int) {
	p.reach = min(item+p.last, len(p.items))
	for ; p.item < item; p.item++ {
		p.add(p.items[p.item], 1)
	}
	for ; p.item > item; p.item-- {
		p.add(p.items[p.item-1], -1)
	}
}

func (p *past) add(it rounded, sign int) {
	p.leastRoom -= sign * it.weight
	for b, perBudget := range p.perBudget {
		sums, removal := p.sums[b*len(p.perRoom):], perBudget*float64(it.cost)
		if it.cost > p.budget {
			removal = math.Inf(1)
		}
		for r, perRoom := range p.perRoom {
			sums[r] += float64(sign) * min(float64(it.profit)-perRoom*float64(it.weight), removal)
		}
	}
}

// floor is a profit below any that the later items may have to be held to, with this room left.
func (p *past) floor(room int) int {
	weight := float64(p.capacity-room) * p.weightStep
	k := sort.Search(p.reach, func(k int) bool { return p.weights[k+1] > weight })
	most := p.profits[k]
	if k < p.reach {
		most += (weight - p.weights[k]) * p.sorted.ratio(k)
	}
	return p.proven - int(most/p.profitStep) - 2
}

// lines rule out the states of one room: there is no better solution where profit + slope * need >= limit for any of them.
type lines struct {
	slopes, limits []float64
	// best has the room's multiplier for each, and hint is the line that last ruled a state out.
	best []int
	hint int
}

// linesAt returns its work.
func (p *past) linesAt(room int, l *lines) int64 {
	if l.slopes == nil {
		l.slopes, l.limits, l.best = p.perBudget, make([]float64, len(p.perBudget)), slices.Repeat([]int{len(p.perRoom) / 2}, len(p.perBudget))
	}
	weight := float64(p.capacity - room)
	for b, r := range l.best {
		sums := p.sums[b*len(p.perRoom):][:len(p.perRoom)]
		value := func(r int) float64 { return p.perRoom[r]*weight + sums[r] }
		for r > 0 && value(r-1) > value(r) {
			r--
		}
		for r+1 < len(sums) && value(r+1) > value(r) {
			r++
		}
		l.best[b], l.limits[b] = r, float64(p.target-1)+(1+numeric.Tie)*p.perBudget[b]*float64(p.budget)-value(r)+p.roundOff
	}
	return int64(8 * len(l.best))
}

func (l *lines) rulesOut(profit int, n need) bool {
	beyond := func(k int) bool { return float64(profit)+l.slopes[k]*float64(n) >= l.limits[k] }
	if n == never || beyond(l.hint) {
		return true
	}
	for k := range l.slopes {
		if beyond(k) {
			l.hint = k
			return true
		}
	}
	return false
}

// prune drops the states at the ends of a row that are ruled out. Its first stands for all profits from the floor on.
func (l *lines) prune(r row, floor int) row {
	from, end := 0, len(r.needs)
	if l.rulesOut(min(floor, r.first), r.needs[0]) {
		for from++; from < end && l.rulesOut(r.first+from, r.needs[from]); {
			from++
		}
	}
	for end > from+1 && l.rulesOut(r.first+end-1, r.needs[end-1]) {
		end--
	}
	return r.cut(from, end)
}
