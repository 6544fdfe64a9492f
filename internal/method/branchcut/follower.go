package branchcut

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/reform"
	"bilc/models"
)

// The most answers that are kept for one follower: to give cuts, and to save solving it again.
const mostAnswers, mostReplies = 2000, 100_000

// A follower is one whose optimality rests on cuts, with what the search has learnt of it.
type follower struct {
	*reform.Follower
	index  int
	master *reform.Master
	tree   *tree
	sides  []side
	moves  []move        // by rising cost
	cost   []models.Term // in the master's columns
	// rivalry, if positive, says that the leader minimises rest less that multiple of the follower's cost.
	rivalry float64
	rest    models.Expr // in scaled units

	answers []*answer
	// replies holds the best answer at each value of the links and prices that has been solved for; nil if there is none.
	replies map[string]*answer
	replier *replier // may be nil
	// cheap says that a reply takes no call to the solver.
	cheap bool
}

// A side is links + own <= bound: one side of a follower's row.
type side struct {
	links, own []models.Term
	bound      float64
	// linkGrain and grain are steps of which the links' sum, and the whole sum, are multiples; 0 if there is none.
	linkGrain, grain float64
	// scaledLinks and scaledAll are those sums in the relaxation's columns.
	scaledLinks, scaledAll []models.Term
	most                   float64 // of the links' sum
}

// An answer is a feasible reply of a follower.
type answer struct {
	values []float64
	filled []float64 // with what interdiction would leave room for
	cost   models.Expr
	// breaches lists the sides, by Var, whose links make it infeasible by reaching Coef.
	breaches []models.Term
}

func newFollower(m *reform.Master, index int, t *tree) *follower {
	f := &follower{Follower: &m.Followers[index], index: index, master: m, tree: t, replies: map[string]*answer{}}
	f.cost = m.ValueRow("", index, models.Expr{}).Terms
	for _, c := range f.Constraints {
		f.addSide(c.Expr.Terms, 1, c.Upper)
		f.addSide(c.Expr.Terms, -1, -c.Lower)
	}
	f.findMoves()
	f.findRivalry()
	return f
}

func (f *follower) addSide(terms []models.Term, sign, bound float64) {
	if math.IsInf(bound, 1) {
		return
	}
	terms = times(terms, sign)
	at, _ := slices.BinarySearchFunc(terms, f.First, func(t models.Term, v int) int { return t.Var - v })
	s := side{links: terms[:at], own: terms[at:], bound: bound, linkGrain: f.master.Grain(terms[:at]), grain: f.master.Grain(terms)}
	s.scaledAll, s.most = f.inUnits(terms), f.master.Range(models.Expr{Terms: s.links}).Upper
	s.scaledLinks = s.scaledAll[:at]
	f.sides = append(f.sides, s)
}

func (f *follower) findRivalry() {
	leader := &f.master.Program.Leader
	if len(f.cost) == 0 || f.HasPrices() || len(leader.Objective.Products) > 0 {
		return
	}
	loss := times(leader.Objective.Terms, leader.Sense.Sign())
	rate := -f.master.MIP.Columns[f.cost[0].Var].Cost * leader.Sense.Sign() / f.cost[0].Coef
	rest := models.MergeTerms(append(loss, times(f.cost, rate)...))
	if rate > 0 && !slices.ContainsFunc(rest, func(t models.Term) bool { return t.Var >= f.First && t.Var < f.End }) {
		f.rivalry, f.rest = rate, models.Expr{Const: leader.Sense.Sign() * leader.Objective.Const, Terms: f.inUnits(rest)}
	}
}

func (f *follower) monotone() bool { return f.Blocking != nil && f.Blocking.Monotone }

func times(terms []models.Term, factor float64) []models.Term {
	product := slices.Clone(terms)
	for k := range product {
		product[k].Coef *= factor
	}
	return product
}

func dot(terms []models.Term, point []float64) (sum float64) {
	for _, t := range terms {
		sum += t.Coef * point[t.Var]
	}
	return sum
}

// inUnits restates terms in the relaxation's columns.
func (f *follower) inUnits(terms []models.Term) []models.Term {
	scaled := slices.Clone(terms)
	for k, t := range scaled {
		scaled[k].Coef *= f.tree.Units[t.Var]
	}
	return scaled
}

// reply returns the best answer at the point's links and prices. Unless it must be sure, it may take a short cut.
func (f *follower) reply(ctx context.Context, task *oracle.Task, point []float64, sure bool) (*answer, error) {
	key := f.key(point)
	if a, asked := f.replies[key]; asked && !sure {
		return a, nil
	}
	values, err := f.solve(ctx, task, point, sure)
	if len(f.replies) == mostReplies {
		clear(f.replies)
	}
	if f.replies[key] = nil; values != nil {
		f.replies[key] = f.remember(values, point)
	}
	return f.replies[key], err
}

// key names the values of the leader's variables that the follower's problem depends on.
func (f *follower) key(point []float64) string {
	var key []byte
	for _, v := range f.Links {
		key = binary.AppendVarint(key, int64(math.Round(point[v]/f.master.Program.Vars[v].Step)))
	}
	for _, product := range f.Objective.Products {
		key = binary.BigEndian.AppendUint64(key, math.Float64bits(point[product.Leader]))
	}
	return string(key)
}

func (f *follower) solve(ctx context.Context, task *oracle.Task, point []float64, sure bool) ([]float64, error) {
	if !sure && f.replier != nil {
		known := math.Inf(1)
		var start []float64
		for _, a := range f.answers {
			if a.cost.Const < known && f.feasibleAt(a, point) {
				known, start = a.cost.Const, a.values
			}
		}
		values, solved, err := f.replier.reply(ctx, point, start, known)
		if err != nil || solved && (values == nil || task.Admits(values)) {
			return values, err
		}
		if !solved {
			f.dropReplier()
		}
	}
	best, err := task.Best(ctx)
	return best.Values, err
}

func (f *follower) feasibleAt(a *answer, point []float64) bool {
	return !slices.ContainsFunc(a.breaches, func(b models.Term) bool {
		return dot(f.sides[b.Var].links, point) >= b.Coef-f.sides[b.Var].linkGrain/2
	})
}

func (f *follower) dropReplier() {
	if f.replier != nil {
		f.replier.lp.Close()
		f.replier, f.cheap = nil, false
	}
}

// remember keeps an answer that is feasible at the point's links.
func (f *follower) remember(values, point []float64) *answer {
	if at := slices.IndexFunc(f.answers, func(a *answer) bool { return slices.Equal(a.values, values) }); at >= 0 && f.feasibleAt(f.answers[at], point) {
		return f.answers[at]
	}
	a := &answer{values: values, cost: f.CostOf(values)}
	if f.Blocking != nil {
		a.filled = f.Blocking.Fill(values)
	}
	for k, s := range f.sides {
		room, slack := s.bound, 4*numeric.Exact*math.Abs(s.bound)
		for _, t := range s.own {
			part := t.Coef * values[t.Var-f.First]
			room, slack = room-part, slack+f.master.Inexactness(t.Var)*math.Abs(part)
		}
		at := reform.Beyond(max(room, dot(s.links, point))+slack, s.linkGrain)
		if len(s.links) > 0 && s.most >= at-s.linkGrain/2 {
			a.breaches = append(a.breaches, models.Term{Var: k, Coef: at})
		}
	}
	if len(f.answers) == mostAnswers {
		f.answers = slices.Delete(f.answers, 0, mostAnswers/2)
	}
	f.answers = append(f.answers, a)
	return a
}
