package lagrange

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/method/pricing/menu"
)

// Round makes the pieces agree on one guess at the best prices, by a growing bias towards what each item favours
// (Wedelin, 1995). The guess may break rules. The multipliers are left as they were.
func (r *Relaxation) Round(pace menu.Pace, seed uint64) (_ *menu.Solution, err error) {
	random := rand.New(rand.NewPCG(seed, 0))
	var saved []link
	r.eachLinks(func(links []link) { saved = append(saved, links...) })
	defer func() {
		r.eachLinks(func(links []link) { saved = saved[copy(links, saved):] })
		for _, it := range r.items {
			for l := range it.cells {
				it.cells[l].bias = 0
			}
		}
		for _, g := range r.goods {
			clear(g.bias)
		}
	}()
	defer func(usual float64) { r.momentum = usual }(r.momentum)
	r.momentum = tuning.roundingMomentum
	temperature := tuning.rounding * r.scale
	for progress := 0.0; progress < 1; {
		r.sweep(temperature)
		before := progress
		if progress, err = r.spend(pace); err != nil {
			return nil, err
		}
		push := r.scale * tuning.push * (math.Pow(tuning.pushGrowth, progress) - math.Pow(tuning.pushGrowth, before)) / tuning.pushGrowth
		for _, it := range r.items {
			for l := range it.cells {
				it.cells[l].bias += push * it.cells[l].odds * 2 * random.Float64()
			}
		}
		for _, g := range r.goods {
			for n := range g.bias {
				g.bias[n] += push * g.odds[n] * 2 * random.Float64()
			}
		}
	}
	var x []float64
	for _, it := range r.items[:len(r.market.Box)] {
		best := 0
		for l, c := range it.cells {
			if c.odds >= it.cells[best].odds {
				best = l
			}
		}
		span := it.within(cells{uint8(best), uint8(best)})
		if it.step == 0 {
			span.Upper = max(span.Lower, span.Upper-3*it.hair())
		}
		x = append(x, span.Upper)
	}
	choices := make([]int, len(r.followers))
	for i, f := range r.followers {
		best := slices.MaxFunc(f.regions, func(a, b region) int { return cmp.Compare(a.value, b.value) })
		choices[i] = f.Find(best.option.Takes)
	}
	return r.market.Evaluate(x, choices), nil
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
