package bnc

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/follower/oracle"
	"bilc/internal/master"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// A follower is one whose optimality rests on cuts, with what the search has learnt of it.
type follower struct {
	*analysis.Follower
	index  int
	master *master.Master
	// The first sides are those of its rows. A row with products has other links for each answer, so those add more.
	sides []side
	// activity has the value of each side's links at the point last measured.
	activity []float64
	moves    []move        // by rising cost
	cost     []models.Term // in the master's columns
	// rivalry, if positive, says that the leader minimises rest less that multiple of the follower's cost.
	rivalry float64
	rest    models.Expr

	answers []*answer
	// replies holds the best answer at each value of the links and prices that has been solved for; nil if there is none.
	replies  map[string]*answer
	bilinear bool
	// effort is the work of its solves.
	effort int64
}

// A side is links + own <= bound: one side of a follower's row.
type side struct {
	links, own, all []models.Term
	bound           float64
	// linkGrain and grain are steps of which the links' sum, and the whole sum, are multiples; 0 if there is none.
	linkGrain, grain float64
	most             float64 // of the links' sum
}

// An answer is a feasible reply of a follower, or with no values a ray.
type answer struct {
	values []float64
	filled []float64 // with what interdiction would leave room for
	cost   models.Expr
	// The cut holds unless one of the breaches occurs: those list the sides, by Var, whose links then reach Coef.
	cut      tree.Cut
	breaches []models.Term
}

func newFollower(m *master.Master, index int) *follower {
	f := &follower{Follower: &m.Followers[index], index: index, master: m, replies: map[string]*answer{}}
	f.cost, f.bilinear = m.ValueRow("", index, models.Expr{}).Terms, f.Bilinear()
	if !f.bilinear {
		for _, c := range f.Constraints {
			f.addSide(c.Expr.Terms, 1, c.Upper)
			f.addSide(c.Expr.Terms, -1, -c.Lower)
		}
		f.findMoves()
	}
	f.findRivalry()
	return f
}

func (f *follower) addSide(terms []models.Term, sign, bound float64) {
	if math.IsInf(bound, 1) {
		return
	}
	s := side{all: linear.Times(terms, sign), bound: bound, grain: f.master.Grain(terms)}
	s.links, s.own = linear.Split(s.all, f.First)
	s.linkGrain, s.most = f.master.Grain(s.links), f.master.Range(models.Expr{Terms: s.links}).Upper
	f.sides = append(f.sides, s)
}

func (f *follower) findRivalry() {
	leader := &f.master.Program.Leader
	if len(f.cost) == 0 || f.HasPrices() || len(leader.Objective.Products) > 0 {
		return
	}
	sign := leader.Sense.Sign()
	rate := -f.master.MIP.Columns[f.cost[0].Var].Cost * sign / f.cost[0].Coef
	rest := models.MergeTerms(linear.Append(linear.Times(leader.Objective.Terms, sign), f.cost, rate))
	if rate > 0 && !slices.ContainsFunc(rest, func(t models.Term) bool { return t.Var >= f.First && t.Var < f.End }) {
		f.rivalry, f.rest = rate, models.Expr{Const: sign * leader.Objective.Const, Terms: rest}
	}
}

func (f *follower) monotone() bool { return f.Blocking != nil && f.Blocking.Monotone }

// measure finds the links' activities at the LP's solution.
func (f *follower) measure(t *tree.Tree) {
	f.activity = f.activity[:0]
	for k := range f.sides {
		f.activity = append(f.activity, linear.Dot(f.sides[k].links, t.X))
		t.Spend(3 + len(f.sides[k].links))
	}
}

// feasible reports whether the point last measured is short of each of the answer's breaches.
func (f *follower) feasible(a *answer) bool {
	return !slices.ContainsFunc(a.breaches, func(b models.Term) bool {
		return f.activity[b.Var]+0.01*f.sides[b.Var].linkGrain >= b.Coef
	})
}

// reply returns the best answer at the point's links and prices, or nil.
func (s *search) reply(ctx context.Context, t *tree.Tree, f *follower, task *oracle.Task, point []float64) (*answer, error) {
	key := f.key(point)
	if a, asked := f.replies[key]; asked {
		return a, nil
	}
	f.measure(t)
	least := math.Inf(1)
	for _, a := range f.answers {
		if cost := a.cost.Value(point); cost < least && f.feasible(a) {
			task.Start, least = a.values, cost
		}
	}
	before := s.Oracle.Work.Load()
	best, err := task.Best(ctx)
	if err != nil {
		return nil, err
	}
	f.effort += s.Oracle.Work.Load() - before
	if len(f.replies) == tuning.mostReplies {
		clear(f.replies)
	}
	f.replies[key] = f.remember(best.Values, point)
	return f.replies[key], nil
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

// remember keeps an answer that is feasible at the point's links. It returns nil for no values.
func (f *follower) remember(values, point []float64) *answer {
	if values == nil {
		return nil
	}
	a := &answer{values: values, cost: f.CostOf(values), breaches: f.breaches(values, point, false)}
	for _, known := range f.answers {
		if slices.Equal(known.values, values) && slices.Equal(known.breaches, a.breaches) {
			return known
		}
	}
	row := f.master.ValueRow("", f.index, a.cost)
	a.cut = tree.Cut{Terms: row.Terms, Upper: row.Upper}
	if f.Blocking != nil {
		a.filled = f.Blocking.Fill(values)
	}
	if len(f.answers) == tuning.mostAnswers {
		f.answers = slices.Delete(f.answers, 0, tuning.mostAnswers/2)
	}
	f.answers = append(f.answers, a)
	return a
}

// newRay describes a ray along which the follower gains without end at the point: wherever it is a ray, c(x)·ray >= 0.
func (f *follower) newRay(ray, point []float64) *answer {
	cost := f.CostOf(ray)
	return &answer{cut: tree.Cut{Terms: linear.Times(cost.Terms, -1), Upper: cost.Const}, breaches: f.breaches(ray, point, true)}
}

func (f *follower) breaches(values, point []float64, ray bool) (list []models.Term) {
	// The breaches come in the order of the rows' sides.
	k := 0
	for _, b := range f.master.Breaches(f.Follower, values, point, ray) {
		if f.bilinear {
			k = 0
		}
		for k < len(f.sides) && !slices.Equal(f.sides[k].links, b.Terms) {
			k++
		}
		if k == len(f.sides) {
			f.addSide(b.Terms, 1, b.At)
		}
		list = append(list, linear.Term(b.At, k))
	}
	return list
}
