package market_test

import (
	"math"
	"slices"
	"testing"

	"bilc/internal/method/pricing/market"
	"bilc/internal/testkit/sample"
)

// values gives f for a buyer that wants at most one offer, and values each at so much.
type values []float64

func (v values) Of(set market.Set) (float64, error) {
	cost := 0.0
	for k := range set.All() {
		cost = min(cost, -v[k])
	}
	return cost, nil
}

func (values) Least(market.Set) float64 { return math.Inf(-1) }

// twoItems is a market in which each buyer has a value for both items, and each sale takes one unit of the room.
func twoItems(t *testing.T, room float64, buyers ...values) *market.Market {
	t.Helper()
	m := &market.Market{Items: []market.Item{{Top: 20}, {Top: 20}}, Capacity: []float64{room}}
	for c, v := range buyers {
		uses := []market.Use{{Row: 0, Amount: 1}}
		m.Buyers = append(m.Buyers, &market.Buyer{Offers: []market.Offer{{Item: 0, Share: 1, Uses: uses}, {Item: 1, Share: 1, Uses: uses}}})
		if listed, err := m.Buyers[c].List(v, true, 100); !listed || err != nil {
			t.Fatal(listed, err)
		}
		if err := market.NewAppraiser(m).Appraise(c, true); err != nil {
			t.Fatal(err)
		}
	}
	return m
}

func TestAMenuDropsABundleThatAPartOfItMatches(t *testing.T) {
	buyer := twoItems(t, 9, values{10, 6}).Buyers[0]
	var worths []float64
	for _, option := range buyer.Options {
		worths = append(worths, option.Worth)
	}
	if !slices.Equal(worths, []float64{10, 6, 0}) {
		t.Errorf("the options are %+v", buyer.Options)
	}
}

func TestTheTreeFindsTheBestSharedPrices(t *testing.T) {
	// Alone, the buyers would pay 10, 8 and 3. The first would switch to the second item if that were over 1 cheaper.
	for room, want := range map[float64]float64{3: 17, 1: 10} {
		m := twoItems(t, room, values{10, 9}, values{0, 8}, values{0, 3})
		got, err := market.NewTree(m).Search(t.Context(), market.Request{Bar: -1, Raise: func(v float64) float64 { return v + 1e-6 }, Work: 1e9})
		if err != nil || !got.Complete || !sample.Near(got.Plan.Value, want) {
			t.Errorf("with room for %v: got %+v, %v; want %v", room, got.Plan, err, want)
		}
	}
}

func TestNeighbourhoodsImproveAPlan(t *testing.T) {
	m := twoItems(t, 3, values{10, 9}, values{0, 8}, values{0, 3})
	improver := market.NewImprover(m, m.NewPlan(make([]market.Set, 3), m.Tops()), 0)
	for range 10 {
		if _, err := improver.Step(t.Context(), 1); err != nil {
			t.Fatal(err)
		}
	}
	if plan := improver.Plan(); !sample.Near(plan.Value, 17) {
		t.Errorf("from selling nothing, it reached %+v", plan)
	}
}
