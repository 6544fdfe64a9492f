package knapsack

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomItems(r *rand.Rand) []Item {
	items := make([]Item, r.IntN(7))
	unit := []float64{1, 0.25, 1 << 30}[r.IntN(3)]
	low := []int{0, -9, -4}[r.IntN(3)]
	for i := range items {
		items[i] = Item{
			Weight: unit * float64(low+r.IntN(10)), Cost: float64(low + r.IntN(10)),
			Count: r.IntN(4), Distinct: r.IntN(2) == 0,
		}
	}
	return items
}

func measure(items []Item, counts []int) (weight, cost float64, key string) {
	for i, item := range items {
		weight += item.Weight * float64(counts[i])
		cost += item.Cost * float64(counts[i])
		if item.Distinct {
			key += fmt.Sprint(counts[i], " ")
		}
	}
	return weight, cost, key
}

// enumerate gives the least cost of each choice of the distinct items.
func enumerate(items []Item, need float64) map[string]float64 {
	costs := map[string]float64{}
	for counts := make([]int, len(items)); ; {
		weight, cost, key := measure(items, counts)
		if known, ok := costs[key]; weight >= need && (!ok || cost < known) {
			costs[key] = cost
		}
		i := 0
		for ; i < len(items) && counts[i] == items[i].Count; i++ {
			counts[i] = 0
		}
		if i == len(items) {
			return costs
		}
		counts[i]++
	}
}

func TestSolveAndTableMatchEnumeration(t *testing.T) {
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 1))
		items := randomItems(r)
		need := float64(r.IntN(3) - 1)
		for _, item := range items {
			need += item.Weight * float64(r.IntN(2))
		}
		slack := []float64{0, 3, math.Inf(1)}[r.IntN(3)]
		costs, best := enumerate(items, need), math.Inf(1)
		for _, cost := range costs {
			best = math.Min(best, cost)
		}
		var want, got []float64
		for _, cost := range costs {
			if cost <= best+slack {
				want = append(want, cost)
			}
		}
		slices.Sort(want)

		answers, ok := Solve(items, need, slack, 1<<20)
		for _, answer := range answers {
			weight, cost, key := measure(items, answer.Counts)
			if known, fresh := costs[key]; !fresh || weight < need || cost != known || cost != answer.Cost {
				t.Fatalf("seed %d: %v is repeated, short or not the cheapest of its kind", seed, answer)
			}
			delete(costs, key)
			got = append(got, cost)
		}
		if !ok || !slices.Equal(got, want) {
			t.Fatalf("seed %d: costs %v, want %v", seed, got, want)
		}
		if table, _ := NewTable(items, need-2, need+2); table.Cheapest(need) != best {
			t.Fatalf("seed %d: the table gives %v, want %v", seed, table.Cheapest(need), best)
		}
	}
}

func TestLargeDecimalWeightsAgreeWithTheFullTable(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	items := make([]Item, 300)
	for i := range items {
		weight := 1e6 + 4e7*r.Float64()
		items[i] = Item{Weight: weight, Cost: math.Round(weight/1e5 + 50*r.Float64()), Count: 1}
	}
	answers, solved := Solve(items, 7e8, 0, 1)
	table, tabled := NewTable(items, 7e8, 7e8)
	if !solved || !tabled || answers[0].Cost != table.Cheapest(7e8) {
		t.Fatalf("solved %v, tabled %v: %v against %v", solved, tabled, answers, table.Cheapest(7e8))
	}
}

func TestSubsetSumWithManyDigitsIsDeclined(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	items := make([]Item, 60)
	for i := range items {
		weight := 1 + r.Float64()
		items[i] = Item{Weight: weight, Cost: weight, Count: 1}
	}
	if _, ok := Solve(items, 45, 0, 1); ok {
		t.Error("Solve took on 2^60 steps")
	}
	if _, ok := NewTable(items, 0, 45); ok {
		t.Error("NewTable took on 2^60 steps")
	}
}
