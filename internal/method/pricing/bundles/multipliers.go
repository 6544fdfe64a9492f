package bundles

import (
	"context"
	"math"
	"slices"
)

// Multipliers put a price, never negative, on a unit of each capacity. Whatever they are, no plan earns more than the
// multipliers on all the capacity, plus each buyer's best worth net of the multipliers on its bundle.
type Multipliers []float64

func (t Multipliers) on(uses []Use) float64 {
	charge := 0.0
	for _, use := range uses {
		charge += t[use.Row] * use.Amount
	}
	return charge
}

func (t Multipliers) net(o *Option) float64 { return o.Worth - t.on(o.Uses) }

// Total is the multiplier on all the capacity.
func (t Multipliers) Total(capacity []float64) float64 {
	total := 0.0
	for row, multiplier := range t {
		total += multiplier * capacity[row]
	}
	return total
}

// Favourite is the bundle of the option that is worth the most net of multipliers, and that amount: -Inf if there is none.
func (t Multipliers) Favourite(options []Option) (Set, float64) {
	set, best := Set(0), math.Inf(-1)
	for i := range options {
		if net := t.net(&options[i]); net > best {
			set, best = options[i].Set, net
		}
	}
	return set, best
}

// SetMultipliers looks for the multipliers that give the lowest bound, by subgradient steps, and charges the shortlists with them.
// There is one of those for each buyer: nil if it has a menu.
func (m *Market) SetMultipliers(ctx context.Context, lists []*Shortlist) (Multipliers, error) {
	const steps, patience, leastStride = 300, 10, 1e-4
	multipliers := make(Multipliers, len(m.Capacity))
	best, least := slices.Clone(multipliers), math.Inf(1)
	for step, stride, idle := 0, 0.2, 0; step < steps && stride > leastStride && len(m.Buyers) > 1; step++ {
		bound, excess, err := m.underMultipliers(ctx, multipliers, lists)
		if err != nil {
			return nil, err
		}
		idle++
		if bound < least {
			best, least, idle = slices.Clone(multipliers), bound, 0
		} else if idle%patience == 0 {
			stride /= 2
		}
		length := 0.0
		for _, over := range excess {
			length += over * over
		}
		if length == 0 || math.IsInf(bound, 0) {
			break
		}
		// Polyak's step, aimed a stride below the lowest bound so far.
		move := (bound - least + stride*math.Abs(least)) / length
		for row, over := range excess {
			if over != 0 {
				multipliers[row] = max(0, multipliers[row]+move*over/m.Capacity[row])
			}
		}
	}
	for _, list := range lists {
		if list != nil {
			list.Charge(best)
		}
	}
	return best, nil
}

// underMultipliers gives the bound that the multipliers yield, and the share by which the buyers' favourites overrun each
// capacity. That is 0 where they don't and there is no multiplier to lower.
func (m *Market) underMultipliers(ctx context.Context, multipliers Multipliers, lists []*Shortlist) (bound float64, excess []float64, err error) {
	bound, room := multipliers.Total(m.Capacity), slices.Clone(m.Capacity)
	for c, buyer := range m.Buyers {
		set, net := multipliers.Favourite(buyer.Options)
		if list := lists[c]; list != nil {
			list.Charge(multipliers)
			first, err := list.next(ctx, 1, math.Inf(-1))
			if err != nil {
				return 0, nil, err
			}
			if len(first) > 0 {
				set, net = first[0].Set, list.promise(first[0].Cost)
			}
		}
		buyer.occupy(room, set, 1)
		bound += net
	}
	excess = make([]float64, len(room))
	for row, left := range room {
		if m.Capacity[row] > 0 && (left < 0 || multipliers[row] > 0) {
			excess[row] = -left / m.Capacity[row]
		}
	}
	return bound, excess, nil
}
