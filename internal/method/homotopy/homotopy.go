// Package homotopy finds solutions of pricing models that need many prices to move at once (Brotcorne, Labbé, Marcotte and
// Savard, 2001). The leader may give a follower any answer, but pays a penalty on its regret: what that costs it above its best.
// Answers and prices are improved in turn, while the penalty grows until no regret is left.
//
// The prices come from one LP, with a column for each follower's least cost. Only its objective depends on the answers.
package homotopy

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
	"bilc/internal/mip/scale"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// The method's tuning.
var tuning = struct {
	// A penalty is the leader's share of the follower's payments, times 1 plus an excess. A run starts with an excess from least
	// to most, whose logarithm differs between followers by up to spread. Each step multiplies it by growth, up to highest.
	least, most, spread, growth, highest float64
	// A variable is kept within reach times its natural size.
	reach float64
	// The LP is solved for up to mostFollowers, with at most mostRounds of new rows, of which rowsPerColumn may pile up.
	mostFollowers, mostRounds, rowsPerColumn int
}{least: 0.02, most: 2, spread: 1.5, growth: 1.4, highest: 1000, reach: 1000, mostFollowers: 300, mostRounds: 100, rowsPerColumn: 8}

// Method is the method.
type Method struct {
	method.Completer
	followers []*follower
	lp        *simplex.LP
	// own is the number of the LP's rows that are the leader's, and told the work that the ledger knows of.
	own  int
	told int64
}

// New makes the method.
func New(s method.Setting) method.Method { return &Method{Completer: method.Completer{Setting: s}} }

// Suits reports whether the leader only sets continuous prices, under rules that hold no follower's variable.
func Suits(part *analysis.Part) bool {
	b := part.Program
	return part.Margin == 0 && len(b.Leader.Objective.Products) > 0 && len(part.Followers) <= tuning.mostFollowers &&
		!part.Some((*analysis.Follower).Linked) && !slices.Contains(part.InLeaderRows()[b.Leader.End:], true) &&
		!slices.ContainsFunc(b.Vars[:b.Leader.End], func(v models.Variable) bool { return v.Step != 0 && v.Lower < v.Upper })
}

// Accepts implements method.Method.
func (m *Method) Accepts(_ context.Context, part *analysis.Part) (method.Plan, error) {
	m.Part = part.Clone()
	leader, mip := &part.Program.Leader, &models.MIP{}
	copy(m.Part.Box[:leader.End], m.Box)
	if !Suits(part) {
		return method.Plan{}, method.ErrUnsuited
	}
	for v := range leader.End {
		span, reach := &m.Part.Box[v], tuning.reach*m.Oracle.Gauge.Size(v)
		span.Lower, span.Upper = max(span.Lower, min(0, span.Upper)-reach), min(span.Upper, max(0, span.Lower)+reach)
		mip.AddColumn(models.Column{Lower: span.Lower, Upper: span.Upper})
	}
	for _, c := range leader.Constraints {
		mip.AddRow(models.Row{Lower: c.Lower, Upper: c.Upper, Terms: c.Expr.Terms})
	}
	m.followers = newFollowers(m.Part, m.Oracle)
	sizes := scale.Sizes(mip)
	for _, f := range m.followers {
		f.column = mip.AddColumn(models.Column{Lower: math.Inf(-1), Upper: math.Inf(1)})
		sizes = append(sizes, math.Exp2(math.Round(math.Log2(cmp.Or(m.Oracle.Gauge.Typical(f.OwnCost()), 1)))))
	}
	m.lp, m.own = simplex.New(mip, sizes), len(mip.Rows)
	return method.Plan{Name: "homotopy", About: "prices and answers in turn, under a growing penalty on regret", Box: m.Part.Box}, nil
}

// Run implements method.Method. Each run starts from the best prices so far, with new penalties.
func (m *Method) Run(ctx context.Context, ledger method.Ledger) error {
	m.Ledger = ledger
	random := rand.New(rand.NewPCG(uint64(m.Seed), 0)) //nolint:gosec // a run must repeat itself
	for {
		point, _ := ledger.Best()
		if point == nil {
			point = m.Oracle.Gauge.Tidy(m.Part.Origin())
		}
		level, spread := tuning.least*math.Pow(tuning.most/tuning.least, random.Float64()), tuning.spread*random.Float64()
		for _, f := range m.followers {
			f.excess = level * math.Exp(spread*random.NormFloat64())
		}
		if err := m.descend(ctx, slices.Clone(point), level); err != nil {
			return err
		}
	}
}

func (m *Method) descend(ctx context.Context, point []float64, level float64) error {
	for ; level < tuning.highest; level *= tuning.growth {
		for _, f := range m.followers {
			f.excess *= tuning.growth
			if err := f.choose(ctx, point); err != nil {
				return err
			}
		}
		if err := m.price(ctx, point); err != nil {
			return err
		}
		if !slices.ContainsFunc(m.followers, func(f *follower) bool { return exceeds(f.cost, point, m.lp.X[f.column]) > 0 }) {
			return m.offer(ctx, point)
		}
	}
	return nil
}

// exceeds is the sign of a cost at a point less some value, or 0 if they are too close to tell.
func exceeds(cost models.Expr, point []float64, value float64) float64 {
	if difference := cost.Value(point) - value; math.Abs(difference) > numeric.Tie*cost.Magnitude(point) {
		return math.Copysign(1, difference)
	}
	return 0
}

func (m *Method) offer(ctx context.Context, point []float64) error {
	m.lp.Refine()
	copy(point, m.lp.X[:m.Part.Program.Leader.End])
	for _, f := range m.followers {
		copy(point[f.First:], f.answer)
	}
	if !m.Promising(point) {
		return nil
	}
	if kept, err := m.Ledger.Offer(point); kept || err != nil {
		return err
	}
	return m.OfferRepriced(ctx, m.Oracle.Gauge.Tidy(point))
}

const noPrices method.Stall = "the homotopy found no prices"

// price moves the point's prices to the best for the followers' answers.
func (m *Method) price(ctx context.Context, point []float64) error {
	leader := &m.Part.Program.Leader
	own, _ := linear.Split(leader.Objective.Terms, leader.End)
	terms := linear.Times(own, leader.Sense.Sign())
	for _, f := range m.followers {
		terms = append(linear.Append(append(terms, f.loss.Terms...), f.cost.Terms, f.penalty()), linear.Term(-f.penalty(), f.column))
	}
	costs := make([]float64, leader.End+len(m.followers))
	for _, t := range terms {
		costs[t.Var] += t.Coef
	}
	for j, cost := range costs {
		m.lp.SetCost(j, cost)
	}
	m.forget()
	for round, added := 0, true; added && round < tuning.mostRounds; round++ {
		status := m.lp.Solve(math.Inf(1), tuning.mostRounds*len(costs))
		if status == simplex.Optimal {
			copy(point, m.lp.X[:leader.End])
		} else if status != simplex.Unbounded || round > 0 {
			return noPrices
		}
		var err error
		added, err = m.addRivals(ctx, point, status == simplex.Unbounded)
		work := m.lp.Work() - m.told
		m.told += work
		if err := cmp.Or(err, m.Ledger.Spend(work)); err != nil {
			return err
		}
	}
	return nil
}

// addRivals limits each follower's least cost by its best answer at the point, where the LP needs that.
func (m *Method) addRivals(ctx context.Context, point []float64, all bool) (added bool, err error) {
	for _, f := range m.followers {
		answer, err := f.best(ctx, point, 0, 1)
		if err != nil {
			return false, err
		}
		if cost := f.CostOf(answer); all || exceeds(cost, point, m.lp.X[f.column]) < 0 {
			m.lp.AddRow(linear.AtMost("", cost.Const, append(linear.Times(cost.Terms, -1), linear.Term(1, f.column))...))
			added = true
		}
	}
	return added, nil
}

// forget drops the rows that don't bind, once there are many.
func (m *Method) forget() {
	places, added := m.lp.Basis(), m.lp.Rows()-m.own
	if added > tuning.rowsPerColumn*(len(places)-m.lp.Rows()) {
		binds := list.Map(places[len(places)-added:], func(p simplex.Place) bool { return p != simplex.Basic })
		m.lp.KeepRows(func(k int) bool { return binds[k] })
	}
}
