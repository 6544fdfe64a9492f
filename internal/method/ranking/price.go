package ranking

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/master"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A rival is an answer of the follower.
type rival struct {
	values []float64
	cost   models.Expr
}

// remember keeps the cheapest answer for each choice that the leader can tell apart.
func (m *Method) remember(values []float64) {
	key, found := m.ranks.Key(values), rival{values, m.follower.CostOf(values)}
	if k, known := m.places[key]; !known {
		m.places[key], m.rivals = len(m.rivals), append(m.rivals, found)
	} else if found.cost.Const < m.rivals[k].cost.Const {
		m.rivals[k] = found
	}
}

// A pricing is the search for the best prices at which the follower gives one answer.
type pricing struct {
	*Method
	*master.Repricing
	point []float64
	cost  models.Expr
}

// price offers an answer at its best prices, and returns a limit on the leader's objective with it.
func (m *Method) price(ctx context.Context, answer oracle.Answer) (float64, error) {
	point := m.Part.Origin()
	copy(point[m.follower.First:], answer.Values)
	p := &pricing{Method: m, Repricing: master.Reprice(m.Part, point), point: point, cost: m.follower.CostOf(answer.Values)}
	if p.breaksRules() {
		return math.Inf(1), nil
	}
	p.raiseIdlePrices()
	t := tree.New(tree.Problem{MIP: &p.MIP, Memory: m.Memory, Judge: p, Rules: []tree.Rule{tree.Fractions{}}, Separators: []tree.Separator{p}, Pulse: m.Ledger.Spend})
	t.Grain = m.Part.Grain(p.AtAnswers(m.Part.Program.Leader.Objective).Terms)
	defer func() { m.Ledger.Count(1, t.Cuts) }()
	for t.Plant(); !t.Done(); {
		if err := t.Dive(ctx); err != nil {
			return 0, err
		}
	}
	return t.Bound(), nil
}

// breaksRules looks at the leader's rows that the answer alone decides.
func (p *pricing) breaksRules() bool {
	leader := &p.Part.Program.Leader
	return slices.ContainsFunc(leader.Constraints, func(c models.Constraint) bool {
		return len(p.AtAnswers(c.Expr).Terms) == 0 && p.Oracle.Gauge.Excess(&c, p.point) > 0
	})
}

// raiseIdlePrices fixes at its top each price that only makes other answers dearer.
func (p *pricing) raiseIdlePrices() {
	held := make([]bool, len(p.MIP.Columns))
	for _, row := range p.MIP.Rows {
		for _, t := range row.Terms {
			held[t.Var] = held[t.Var] || t.Coef > 0 && !math.IsInf(row.Upper, 1) || t.Coef < 0 && !math.IsInf(row.Lower, -1)
		}
	}
	for j, cost := range p.follower.Cost {
		for _, t := range cost.Terms {
			value := p.point[p.follower.First+j]
			held[t.Var] = held[t.Var] || t.Coef > 0 && value != p.ranks.Lower[j] || t.Coef < 0 && value != p.ranks.Upper[j]
		}
	}
	for v := range p.Part.Program.Leader.End {
		if column := &p.MIP.Columns[v]; !held[v] && column.Cost == 0 && numeric.IsFinite(column.Upper) {
			column.Lower = column.Upper
		}
	}
}

// Cutoff implements tree.Judge.
func (p *pricing) Cutoff() float64 { return p.Ledger.Cutoff() }

// Separate implements tree.Separator. Prices between their steps are shown to the follower only at the root.
func (p *pricing) Separate(ctx context.Context, t *tree.Tree) error {
	p.proposeKnown(t)
	if t.Proposed() > 0 || t.Depth() > 0 {
		return nil
	}
	if err := p.ask(ctx, t); err != nil || t.Proposed() > 0 {
		return err
	}
	_, err := p.Ledger.Offer(p.onSteps())
	return err
}

// proposeKnown proposes the value cuts of the known rivals that are cheaper at the LP's prices.
func (p *pricing) proposeKnown(t *tree.Tree) {
	before, own := t.Proposed(), p.cost.Value(t.X)
	for _, r := range p.rivals {
		t.Spend(10 + len(r.cost.Terms))
		if r.cost.Value(t.X) < own {
			p.cut(t, r.values)
		}
	}
	t.KeepDeepest(before, tuning.cutsKept)
}

func (p *pricing) cut(t *tree.Tree, values []float64) {
	extra := p.Extra(0, values)
	t.Spend(20 * len(values))
	t.Propose(tree.Cut{Terms: extra.Terms, Upper: -extra.Const + numeric.Digits*math.Abs(p.cost.Const)})
}

// Enforce implements tree.Judge. It asks the follower only when no known rival objects.
func (p *pricing) Enforce(ctx context.Context, t *tree.Tree) (_ []tree.Choice, err error) {
	t.Refine()
	p.proposeKnown(t)
	if t.Proposed() == 0 {
		err = p.ask(ctx, t)
	}
	if err == nil && t.Proposed() == 0 {
		_, err = p.Ledger.Offer(p.point)
	}
	return nil, err
}

// ask has the follower look for rivals at the LP's prices, which it leaves in the point.
func (p *pricing) ask(ctx context.Context, t *tree.Tree) error {
	copy(p.point, t.X[:p.follower.First])
	found, err := p.Oracle.Pose(0, p.point).Rivals(ctx, p.point[p.follower.First:], p.nearby(t))
	for _, answer := range found {
		p.remember(answer.Values)
	}
	p.proposeKnown(t)
	p.asked++
	if err == nil && p.asked >= tuning.firstOffer && p.asked&(p.asked-1) == 0 && t.Proposed() > 0 {
		err = p.offerAsItIs(ctx)
	}
	return cmp.Or(err, p.Ledger.Spend(0))
}

// offerAsItIs offers the LP's prices with what the follower really does at them.
func (p *pricing) offerAsItIs(ctx context.Context) error {
	point := p.onSteps()
	answer, err := p.Oracle.Pose(0, point).Best(ctx)
	if err != nil || answer.Values == nil {
		return err
	}
	copy(point[p.follower.First:], answer.Values)
	_, err = p.Ledger.Offer(point)
	return err
}

// onSteps is the point with its prices rounded down. Lower prices for an answer's own items keep it the best.
func (p *pricing) onSteps() []float64 {
	point := slices.Clone(p.point)
	for v, variable := range p.Part.Program.Vars[:p.follower.First] {
		point[v] = numeric.Floor(point[v], variable.Step)
	}
	return point
}

// nearby is how much dearer than the answer the nearest few rivals are. Others that are as near are worth knowing.
func (p *pricing) nearby(t *tree.Tree) float64 {
	costs := list.Map(p.rivals, func(r rival) float64 { return r.cost.Value(t.X) })
	slices.Sort(costs)
	return max(0, costs[min(len(costs)-1, tuning.nearby*len(p.cost.Terms))]-p.cost.Value(t.X))
}
