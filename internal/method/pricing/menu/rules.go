package menu

import (
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// DropSlackRules drops the rules that no choices can break within the box. It reports whether a follower was in one that
// could have kept a tie on its menu.
func (m *Market) DropSlackRules() (freed bool) {
	most := make([]float64, len(m.Rules))
	for r, rule := range m.Rules {
		most[r] = Affine{-rule.Limit, rule.Terms}.Most(m.Box)
	}
	for _, f := range m.Followers {
		for k, amounts := range f.amounts() {
			for _, use := range f.Offers[k].Uses {
				least, _ := use.Least(m.Box)
				most[use.Rule] += amounts.Times(numeric.Interval{Lower: least, Upper: use.Most(m.Box)}).Upper
			}
		}
	}
	var kept []Rule
	places := slices.Repeat([]int{-1}, len(m.Rules))
	for r, rule := range m.Rules {
		if !(most[r] <= 0) {
			places[r], kept = len(kept), append(kept, rule)
		}
		freed = freed || places[r] < 0 && rule.OnPayments
	}
	if len(kept) == len(m.Rules) {
		return false
	}
	m.Rules = kept
	renumber := func(uses []Use) []Use {
		renumbered := make([]Use, 0, len(uses))
		for _, use := range uses {
			if places[use.Rule] >= 0 {
				renumbered = append(renumbered, Use{places[use.Rule], use.Affine})
			} else if use.Const < 0 {
				freed = true
			}
		}
		return renumbered
	}
	for _, f := range m.Followers {
		for k := range f.Offers {
			f.Offers[k].Uses = renumber(f.Offers[k].Uses)
		}
		for k := range f.Options {
			f.Options[k].Uses = renumber(f.Options[k].Uses)
		}
	}
	return freed
}

// amounts has the range of each offer, with 0 in it.
func (f *Follower) amounts() []numeric.Interval {
	amounts := make([]numeric.Interval, len(f.Offers))
	for k := 0; f.Long != nil && k < len(amounts); k++ {
		amounts[k].Upper = 1
	}
	for i := range f.Options {
		for _, take := range f.Options[i].Takes {
			span := &amounts[take.Offer]
			span.Lower, span.Upper = min(span.Lower, take.Amount), max(span.Upper, take.Amount)
		}
	}
	return amounts
}

// Keeps reports whether a solution keeps every rule, but for round-off.
func (m *Market) Keeps(s *Solution) bool {
	sums, sizes := make([]float64, len(m.Rules)), make([]float64, len(m.Rules))
	for i, f := range m.Followers {
		for _, use := range f.Options[s.Choices[i]].Uses {
			sums[use.Rule] += use.At(s.X)
			sizes[use.Rule] += use.Size(s.X)
		}
	}
	for r, rule := range m.Rules {
		own := Affine{-rule.Limit, rule.Terms}
		if sums[r]+own.At(s.X) > numeric.Feasible*(sizes[r]+own.Size(s.X)) {
			return false
		}
	}
	return true
}

// Allows reports whether x keeps the rules in x alone.
func (m *Market) Allows(x []float64) bool {
	return !slices.ContainsFunc(m.Rules, func(rule Rule) bool {
		own := Affine{-rule.Limit, rule.Terms}
		return !rule.OnSales && own.At(x) > numeric.Noise*own.Size(x)
	})
}

// AllTakes lists those of a follower's options that can be taken, each once.
func (f *Follower) AllTakes() (takes []Take) {
	known := map[Take]bool{}
	for k := range f.Options {
		for _, take := range f.Options[k].Takes {
			if !known[take] && !f.Options[k].Barred() {
				known[take], takes = true, append(takes, take)
			}
		}
	}
	return takes
}

// FixedUses has a take's share in each rule that holds no payment.
func (m *Market) FixedUses(f *Follower, take Take) (uses []models.Term) {
	for _, use := range f.Offers[take.Offer].Uses {
		if !m.Rules[use.Rule].OnPayments {
			uses = append(uses, linear.Term(take.Amount*use.Const, use.Rule))
		}
	}
	return uses
}

// Room has the most that each rule with no payment can leave for the sales that use it up.
func (m *Market) Room() (room []float64) {
	for _, rule := range m.Rules {
		least, _ := Affine{Terms: rule.Terms}.Least(m.Box)
		room = append(room, rule.Limit-least)
	}
	for _, f := range m.Followers {
		for _, take := range f.AllTakes() {
			for _, use := range m.FixedUses(f, take) {
				room[use.Var] -= min(0, use.Coef)
			}
		}
	}
	return room
}

// MostSales is the most of so many takes with the same uses that fit the room.
func MostSales(uses []models.Term, takes int, room []float64) int {
	most := float64(takes)
	for _, use := range uses {
		if use.Coef > 0 {
			most = min(most, max(0, FloorTo(room[use.Var]/use.Coef, 1)))
		}
	}
	return int(most)
}
