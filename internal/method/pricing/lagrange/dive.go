package lagrange

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"bilc/internal/method/pricing/menu"
)

// Dive guesses at the best choices: it holds the followers that are surest of theirs, lets the other pieces
// adjust, and goes on until all are held. The guess may break rules, or have no prices.
func (r *Relaxation) Dive(pace menu.Pace, seed uint64) (_ []int, err error) {
	random := rand.New(rand.NewPCG(seed, 0))
	r.eachLinks(func(links []link) {
		for i := range links {
			links[i].saved = links[i].value
		}
	})
	defer func() {
		r.eachLinks(func(links []link) {
			for i := range links {
				links[i].value, links[i].last = links[i].saved, links[i].saved
			}
		})
		for _, f := range r.followers {
			f.held = nil
		}
	}()
	open, doubtful := slices.Clone(r.followers), 0
	for progress := 0.0; len(open) > 0; {
		for range tuning.diveSweeps {
			r.sweep(tuning.diving * r.scale)
			progress, err = r.spend(pace)
			if err != nil {
				return nil, err
			}
		}
		for _, f := range open {
			f.favour(random)
		}
		slices.SortStableFunc(open, func(a, b *follower) int { return cmp.Compare(b.odds, a.odds) })
		if doubtful == 0 {
			for _, f := range open {
				if f.odds < tuning.sure {
					doubtful++
				}
			}
			doubtful = max(1, doubtful)
		}
		left := 1 - progress
		for len(open) > 0 && (left <= 0 || float64(len(open)) > left*left*float64(doubtful)) {
			open[0].held, open = open[0].favourite, open[1:]
		}
		if err := r.refine(pace); err != nil {
			return nil, err
		}
	}
	for range 2 * tuning.diveSweeps {
		r.sweep(tuning.diving * r.scale)
	}
	return r.favourites(random), nil
}

func (r *Relaxation) favourites(random *rand.Rand) (choices []int) {
	for _, f := range r.followers {
		f.favour(random)
		choices = append(choices, f.Find(f.favourite.Takes))
	}
	return choices
}

// favour finds the option with the best odds, which are shaken a little so that dives differ.
func (f *follower) favour(random *rand.Rand) {
	odds := map[*menu.Option]float64{}
	f.odds = -1
	for _, g := range f.regions {
		odds[g.option] += g.odds
		if odds[g.option] > f.odds {
			f.favourite, f.odds = g.option, odds[g.option]
		}
	}
	const shake = 0.05
	f.odds *= 1 - shake*random.Float64()
}
