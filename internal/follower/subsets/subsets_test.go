package subsets_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"bilc/internal/follower/subsets"
	"bilc/internal/testkit/testenv"
)

func TestEachVisitsWhatEnumerationDoes(t *testing.T) {
	for seed := range testenv.Seeds(300) {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		n, covers := 1+random.IntN(11), seed%2 == 0
		// Some families have many idle items before these, so that the bits fill several words.
		idle := 70 * (seed % 3)
		costs, groups := slices.Repeat([]float64{1e6}, idle+n), make([][]int, random.IntN(14)+seed%5/4*70)
		for item := range n {
			costs[idle+item] = float64(random.IntN(12))
			if !covers {
				costs[idle+item] -= 9
			}
		}
		masks := make([]int, len(groups))
		for g := range groups {
			for _, item := range random.Perm(n)[:min(n, 2+random.IntN(3))] {
				groups[g], masks[g] = append(groups[g], idle+item), masks[g]|1<<item
			}
		}
		var family subsets.Family = subsets.Stable{Cliques: groups}
		breaks := func(shared int) bool { return shared > 1 }
		if covers {
			family, breaks = subsets.Cover{Needs: groups}, func(shared int) bool { return shared == 0 }
		}
		all, least := map[int]float64{}, math.Inf(1)
		for subset := range 1 << n {
			if !slices.ContainsFunc(masks, func(mask int) bool { return breaks(bits.OnesCount(uint(mask & subset))) }) {
				for item := range n {
					all[subset] += costs[idle+item] * float64(subset>>item&1)
				}
				least = min(least, all[subset])
			}
		}
		// Costs are whole, and the half keeps the round-off of a bound away from the ceiling.
		ceiling := least + float64(random.IntN(8)) + 0.5
		err := family.Each(t.Context(), costs, subsets.SplitAtOnce(&subsets.Search{Ceiling: ceiling, Threads: 1 + seed%4/2, Pulse: func(int64) error { return nil }, Visit: func(chosen []int, cost float64) error {
			subset := 0
			for _, item := range chosen {
				subset |= 1 << (item - idle)
			}
			if want, ok := all[subset]; !ok || want != cost || cost > ceiling {
				t.Errorf("seed %d: %v at %v is not wanted, or not again", seed, chosen, cost)
			}
			delete(all, subset)
			return nil
		}}))
		for subset, cost := range all {
			if cost <= ceiling || err != nil {
				t.Errorf("seed %d: %b at %v was not visited (%v)", seed, subset, cost, err)
			}
		}
	}
}
