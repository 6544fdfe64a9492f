// Package lagrange bounds a market by Lagrangian decomposition, in time proportional to its size.
//
// Each price's range is divided into cells. The market is then cut into small problems, which are solved exactly:
//
//   - a follower picks an option, and cells in which it prefers that;
//   - an item picks its price's cell, and who takes it;
//   - a cluster of rules picks the numbers of sales that keep them.
//
// Multipliers pay them to agree, and whatever those are, the optima add up to a bound. To find good ones, each piece in turn
// works out what each choice would cost it, and shares that regret out among its neighbours: a block descent like that of
// Globerson and Jaakkola (2007). Maxima are softened into odds at a falling temperature, since it would stall on their ties.
// Cells are divided where the odds are high. A Tree branches where they are in doubt.
package lagrange

import (
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/method/pricing/menu"
)

var tuning = struct {
	// Temperatures are relative to what a typical follower could earn. A piece's is that times the number of its neighbours.
	// Each later run begins warm, and ends colder than the last by a factor of chill.
	hot, warm, cold, chill, mostChills, diving float64
	// A multiplier goes on by a part of its last move. A toll also moves by up to stride temperatures.
	momentum, stride float64
	// A dive begins by holding the followers whose odds are sure. A held option earns a bonus, relative as temperatures are.
	sure, bonus float64
	// sweeps are made between two refinements, and diveSweeps in a dive.
	sweeps, diveSweeps int
	// A region with heavy odds is divided if it overstates its worth by loose temperatures, and a cell if its width is worth wide ones.
	heavy, loose, wide float64
	mostCells          int
	// A good's sales are counted in a table of up to mostCounts entries. A diagram has up to mostArcs, and
	// two are joined if that gives up to joinedArcs.
	mostCounts, mostArcs, joinedArcs int
	// A node cools from nodeHot to nodeCold in nodeSweeps, and colder once its gap is under close for each follower.
	nodeHot, nodeCold, close float64
	nodeSweeps               int
	// takeFall and salesFall are the first pseudocosts. A node with fewSpares options to spare is solved exactly.
	takeFall, salesFall float64
	fewSpares           int
}{
	hot: 0.01, warm: 0.001, cold: 0.0001, chill: 0.6, mostChills: 12, diving: 0.0002, momentum: 0.88, stride: 2, sure: 0.9, bonus: 0.3,
	sweeps: 10, diveSweeps: 5, heavy: 0.03, loose: 2, wide: 8, mostCells: 48, mostCounts: 1000, mostArcs: 2000, joinedArcs: 200,
	nodeHot: 0.002, nodeCold: 0.0003, close: 0.01, nodeSweeps: 40, takeFall: 0.02, salesFall: 0.3, fewSpares: 40,
}

// A Relaxation is a market in pieces, with their multipliers. It serves one goroutine.
type Relaxation struct {
	market    *menu.Market
	editor    *menu.Editor
	scale     float64
	followers []*follower
	// items has one for each of the leader's variables, and then those for goods with no price.
	items    []*item
	goods    []*good
	diagrams []*diagram
	// tolls has one entry for each rule. Only those in no diagram are used.
	tolls []toll
	// room is the memory that regions, cells and diagrams may still take.
	room int64
	runs float64

	// temperature is 0 while a bound is worked out. The piece at hand has a multiple of it.
	temperature float64
	soft
	// part is the share of a regret that each of its neighbours gets.
	part float64
	work int64
	// These are scratch space.
	values, outside, table []float64
	choosers               []*[2]link
	spans                  menu.Box
}

// A link is a multiplier that an item earns for a choice, and another piece pays for the same.
type link struct {
	// value was last at the start of the last sweep, and saved at that of a dive.
	value, last, saved float64
	// shortfall is what the choice costs the item, within its cell.
	shortfall float64
	// open says that the other piece can make the choice.
	open bool
}

func (l *link) earned() float64 {
	if !l.open {
		return never
	}
	return l.value
}

// New cuts up a market whose options are appraised.
func New(m *menu.Market, memory int64, pace menu.Pace) (*Relaxation, error) {
	r := &Relaxation{market: m, editor: menu.NewEditor(m), scale: m.TypicalGain(), room: memory}
	r.addItems()
	for _, f := range r.followers {
		r.addRegions(f)
	}
	return r, r.addRules(pace)
}

// Run cools the relaxation, and reports each bound that it finds. A later run goes on with the cells of the last.
func (r *Relaxation) Run(pace menu.Pace, report func(bound float64) error) error {
	first, last := tuning.hot, tuning.cold*math.Pow(tuning.chill, min(r.runs, tuning.mostChills))
	if r.runs > 0 {
		first = tuning.warm
	}
	r.runs++
	for progress := 0.0; progress < 1; {
		var err error
		for range tuning.sweeps {
			r.sweep(r.scale * first * math.Pow(last/first, min(1, progress)))
			progress, err = r.spend(pace)
			if err != nil {
				return err
			}
		}
		if err := r.refine(pace); err != nil {
			return err
		}
		if err := report(r.solve(0)); err != nil {
			return err
		}
	}
	return nil
}

func (r *Relaxation) spend(pace menu.Pace) (float64, error) {
	work := r.work + r.editor.Work
	r.work, r.editor.Work = 0, 0
	return pace(work)
}

// solve has each piece pass its regrets on. At a temperature of 0 they pass none, and the sum of their values is a bound.
func (r *Relaxation) solve(temperature float64) float64 {
	r.temperature = temperature
	sum, size := r.market.Gain.Const, math.Abs(r.market.Gain.Const)
	add := func(value float64) { sum, size = sum+value, size+math.Abs(value) }
	for k := range r.tolls {
		r.tolls[k].used, r.tolls[k].spread = 0, 0
		add(r.tolls[k].value * r.market.Rules[k].Limit)
	}
	for _, f := range r.followers {
		add(r.solveFollower(f))
	}
	for _, d := range r.diagrams {
		add(r.solveDiagram(d))
	}
	for _, it := range r.items {
		add(r.solveItem(it))
	}
	if sum < never/2 {
		return math.Inf(-1)
	}
	return sum + numeric.Noise*(size+r.scale*float64(len(r.followers)))
}

// sweep lets each multiplier go on as it was going, and then each piece move its own.
func (r *Relaxation) sweep(temperature float64) {
	r.eachLinks(func(links []link) {
		for i := range links {
			l := &links[i]
			l.value, l.last = l.value+tuning.momentum*(l.value-l.last), l.value
		}
		r.work += int64(5 + 2*len(links))
	})
	r.solve(temperature)
	for k := range r.tolls {
		r.tolls[k].move(r.market.Rules[k].Limit, temperature)
	}
}

// enter turns to a piece with so many neighbours.
func (r *Relaxation) enter(neighbours int) {
	n := float64(max(1, neighbours))
	r.soft = soft{n * r.temperature, fineness / max(n*r.temperature, math.SmallestNonzeroFloat32)}
	r.part = 1 / n
}

// regret is what a piece passes to one neighbour, of the amount by which its best with some choice falls short of its best.
func (r *Relaxation) regret(shortfall float64) float64 { return min(r.part*shortfall, r.scale) }

// scratch makes a slice n copies of a value.
func scratch(s *[]float64, n int, value float64) []float64 {
	if cap(*s) < n {
		*s = make([]float64, 2*n)
	}
	values := (*s)[:n]
	for i := range values {
		values[i] = value
	}
	return values
}

func (r *Relaxation) eachLinks(visit func([]link)) {
	for _, it := range r.items {
		for _, e := range it.edges {
			visit(e.links)
		}
	}
	for _, d := range r.diagrams {
		visit(d.links)
	}
}
