// Package ranking prices for one follower whose answers are far too many to list, but can be ranked.
//
// Let the leader earn a fixed share of what the follower pays at its prices. The follower's cost is never above its
// reserve R, so an answer y earns at most that share of R - c(0)·y, plus what is linear in x and y. Answers are taken in
// the order of that bound, and each gets its best prices from a small tree with lazy value cuts.
package ranking

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/method"
	"bilc/models"
)

// The method's tuning.
var tuning = struct {
	// The first batch has firstBatch answers, and each is larger than the last by growth. After lastBatch, other methods take over.
	firstBatch, growth, lastBatch int
	// A round adds at most cutsKept. For each price that an answer pays, nearby rivals count as near it.
	cutsKept, nearby int
	// Prices that are still to be cut are tried as they are once the follower has been asked firstOffer times, and at each doubling.
	firstOffer int
}{firstBatch: 4, growth: 8, lastBatch: 20_000, cutsKept: 10, nearby: 2, firstOffer: 8}

// Method is the method.
type Method struct {
	method.Completer
	follower *analysis.Follower
	// The leader's objective is at least offset plus an answer's cost in ranks.
	ranks  *oracle.Task
	offset float64
	// rivals are the follower's known answers, each with its cost as an expression in x.
	rivals []rival
	places map[string]int
	asked  int
}

// New makes the method.
func New(s method.Setting) method.Method { return &Method{Completer: method.Completer{Setting: s}} }

// Accepts implements method.Method.
func (m *Method) Accepts(ctx context.Context, part *analysis.Part) (method.Plan, error) {
	if len(part.Followers) != 1 || part.Margin > 0 || part.Followers[0].Class != analysis.Pricing {
		return method.Plan{}, method.ErrUnsuited
	}
	share := shareOf(part)
	if share <= 0 || !m.rank(part, share) {
		return method.Plan{}, method.ErrUnsuited
	}
	m.Part = part.Clone()
	m.follower = &m.Part.Followers[0]
	if err := m.Part.Bound(ctx, m.Oracle); err != nil {
		return method.Plan{}, err
	}
	leader := &m.Part.Program.Leader
	own, _ := linear.Split(leader.Objective.Terms, leader.End)
	span := m.Part.Range(models.Expr{Const: leader.Objective.Const, Terms: own}).Scale(leader.Sense.Sign())
	m.offset = span.Lower - share*m.follower.ReserveCost
	bounded := !slices.ContainsFunc(leader.Objective.Products, func(q models.Product) bool { return !m.Part.Box[q.Leader].Bounded() })
	if m.follower.Reserve == nil || !bounded || !numeric.IsFinite(m.offset) || !m.ranks.Listable() {
		return method.Plan{}, method.ErrUnsuited
	}
	return method.Plan{Name: "ranking", About: "the follower's answers are priced in the order of what they could earn", Box: m.Part.Box}, nil
}

// shareOf is the rate at which the leader's products gain from the follower's, or 0 if there is no one rate.
func shareOf(part *analysis.Part) float64 {
	leader, follower := &part.Program.Leader, &part.Followers[0]
	earned, paid := leader.Objective.Products, follower.Objective.Products
	if len(paid) == 0 || !slices.EqualFunc(earned, paid, func(a, b models.Product) bool {
		across, back := a.Coef*paid[0].Coef, b.Coef*earned[0].Coef
		return a.Leader == b.Leader && a.Follower == b.Follower && numeric.Tied(across-back, math.Abs(across))
	}) {
		return 0
	}
	return -leader.Sense.Sign() * earned[0].Coef / (follower.Sense.Sign() * paid[0].Coef)
}

// rank poses the task whose costs order the answers, and reports whether it suits the method. One with one row is left to menus.
func (m *Method) rank(part *analysis.Part, share float64) bool {
	leader, f := &part.Program.Leader, &part.Followers[0]
	costs := make([]float64, len(f.Cost))
	for j, cost := range f.Cost {
		costs[j] = share * cost.Const
	}
	_, sales := linear.Split(leader.Objective.Terms, leader.End)
	for _, t := range sales {
		costs[t.Var-f.First] += leader.Sense.Sign() * t.Coef
	}
	m.ranks = m.Oracle.PoseWith(0, costs)
	_, knapsack := m.ranks.Knapsack()
	return !knapsack && len(f.Constraints) > 1 && m.ranks.Listable()
}

// Run implements method.Method.
func (m *Method) Run(ctx context.Context, ledger method.Ledger) error {
	m.Ledger, m.places = ledger, map[string]int{}
	m.remember(m.follower.Reserve)
	if err := m.offerReserve(); err != nil {
		return err
	}
	// least is a limit on what the answers tried so far can give, and slack how far from the first one may be to matter.
	tried, least, slack := map[string]bool{}, math.Inf(1), math.Inf(1)
	const bytesPerValue = 24
	for batch := tuning.firstBatch; batch <= tuning.lastBatch && int64(batch*len(m.ranks.Cost)*bytesPerValue) <= m.Memory; batch *= tuning.growth {
		answers, err := m.ranks.Within(ctx, slack, batch)
		if err != nil || len(answers) == 0 {
			return cmp.Or(err, error(method.ErrNoChoice))
		}
		m.ranks.Start = answers[0].Values
		for _, answer := range answers {
			ledger.Raise(min(least, m.limit(answer.Cost)))
			if err := ledger.Spend(0); err != nil || m.limit(answer.Cost) >= ledger.Cutoff() {
				return cmp.Or(err, error(method.TooCoarse))
			}
			if key := m.ranks.Key(answer.Values); !tried[key] {
				bound, err := m.price(ctx, answer)
				if err != nil {
					return err
				}
				tried[key], least = true, min(least, bound)
			}
		}
		if len(answers) < batch {
			return m.finish(min(least, m.limit(answers[0].Cost+slack)))
		}
		_, best := ledger.Best()
		slack = max(0, best-m.limit(answers[0].Cost))
	}
	return method.Stall("the follower has too many answers that might earn more")
}

// finish takes the limit on all answers.
func (m *Method) finish(bound float64) error {
	if math.IsInf(bound, 1) {
		return method.ErrNoChoice
	}
	m.Ledger.Raise(bound)
	return method.TooCoarse
}

// limit is the least objective of the leader with an answer of some rank.
func (m *Method) limit(rank float64) float64 {
	if math.IsInf(rank, 1) {
		return rank
	}
	return m.offset + rank - numeric.Exact*(math.Abs(m.offset)+math.Abs(rank))
}

// offerReserve tries the highest prices, so that there is a solution before the first answer has its own.
func (m *Method) offerReserve() error {
	point := m.Part.Origin()
	for v, span := range m.Part.Box[:m.follower.First] {
		point[v] = min(max(numeric.Finite(span.Upper), span.Lower), span.Upper)
	}
	copy(point[m.follower.First:], m.follower.Reserve)
	_, err := m.Ledger.Offer(point)
	return err
}
