package bnc

import (
	"context"
	"encoding/binary"
	"maps"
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
	moves []move // by rising cost
	// effects has each of its variables' entries in the sides, which Var numbers, and linkEffects those of its links.
	effects, linkEffects [][]models.Term
	// activity has the value of each side's links at the LP's solution, and room what a change of the answer may add to the side.
	activity, room []float64
	measured       int64
	directions     []*direction
	// ups and downs are each of its variables, and minus that.
	ups, downs []*tree.Sum
	cost       []models.Term // in the master's columns
	saving     *tree.Sum
	// rivalry, if positive, says that the leader minimises rest less that multiple of the follower's cost.
	rivalry   float64
	rest      models.Expr
	closure   *closure
	dominance [][2]int
	// projected says that the tree has a column for its cost, in place of its variables.
	projected bool

	answers []*answer
	// replies holds the best answer at each value of the links and prices that has been solved for; nil if there is none.
	// news, unless it is nil, has those that other threads have yet to hear of.
	replies, news map[string]*answer
	bilinear      bool
	// effort is the work of its solves.
	effort int64
}

// A side is links + own <= bound: one side of a follower's row.
type side struct {
	links, own   []models.Term
	linkSum, sum *tree.Sum
	bound        float64
	// linkGrain and grain are steps of which the links' sum, and the whole sum, are multiples; 0 if there is none.
	linkGrain, grain float64
	// most is a little short of the first value that breaks it.
	most float64
}

// An answer is a feasible reply of a follower, or with no values a ray.
type answer struct {
	values []float64
	worth  *worth
	cost   models.Expr
	// The cut holds unless one of the breaches occurs: those list the sides, by Var, whose links then reach Coef.
	cut      tree.Cut
	breaches []models.Term
}

func (a *answer) costAt(point []float64) float64 {
	return a.cost.Const + linear.Dot(a.cost.Terms, point)
}

func newFollower(m *master.Master, index int) *follower {
	f := &follower{Follower: &m.Followers[index], index: index, master: m, replies: map[string]*answer{}}
	f.effects, f.linkEffects = make([][]models.Term, len(f.Cost)), make([][]models.Term, len(f.Links))
	f.cost, f.bilinear = m.ValueRow("", index, models.Expr{}).Terms, f.Bilinear()
	if !f.bilinear {
		for _, c := range f.Constraints {
			f.addSide(c.Expr.Terms, -1, -c.Lower)
			f.addSide(c.Expr.Terms, 1, c.Upper)
		}
		f.findMoves()
	}
	f.findRivalry()
	f.closure = f.findClosure()
	return f
}

func (f *follower) addSide(terms []models.Term, sign, bound float64) {
	if math.IsInf(bound, 1) {
		return
	}
	all := linear.Times(terms, sign)
	s := side{sum: tree.NewSum(all), bound: bound, grain: f.master.Grain(terms)}
	s.links, s.own = linear.Split(all, f.First)
	s.linkSum, s.linkGrain = tree.NewSum(s.links), f.master.Grain(s.links)
	s.most = s.limit(0) - 0.05*s.grain
	for _, term := range s.own {
		f.effects[term.Var-f.First] = append(f.effects[term.Var-f.First], linear.Term(term.Coef, len(f.sides)))
	}
	for _, term := range s.links {
		k, _ := slices.BinarySearch(f.Links, term.Var)
		f.linkEffects[k] = append(f.linkEffects[k], linear.Term(term.Coef, len(f.sides)))
	}
	f.sides, f.measured = append(f.sides, s), 0
}

func (f *follower) monotone() bool { return f.Blocking != nil && f.Blocking.Monotone }

// measure works the sides out at the LP's solution, which is mostly 0.
func (f *follower) measure(t *tree.Tree) {
	if f.measured == t.Solves() {
		return
	}
	add := func(to []float64, effects []models.Term, value float64) {
		for k := 0; value != 0 && k < len(effects); k++ {
			to[effects[k].Var] += value * effects[k].Coef
			t.Spend(2)
		}
	}
	f.measured, f.activity, f.room = t.Solves(), append(f.activity[:0], make([]float64, len(f.sides))...), f.room[:0]
	for k, v := range f.Links {
		add(f.activity, f.linkEffects[k], t.X[v])
	}
	for k := range f.sides {
		f.room = append(f.room, f.sides[k].most-f.activity[k])
		f.activity[k] += 0.01 * f.sides[k].linkGrain
	}
	for j, effects := range f.effects {
		add(f.room, effects, -t.X[f.First+j])
	}
	t.Spend(2*(len(f.Links)+len(f.effects)) + 6*len(f.sides))
}

// feasible reports whether the solution last measured is short of each of the answer's breaches.
func (f *follower) feasible(a *answer) bool {
	for _, b := range a.breaches {
		if f.activity[b.Var] >= b.Coef {
			return false
		}
	}
	return true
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
		if cost := a.costAt(point); cost < least && f.feasible(a) {
			task.Start, least = a.values, cost
		}
	}
	before := s.Oracle.Work.Load()
	best, err := task.Best(ctx)
	if err != nil {
		return nil, err
	}
	f.effort += s.Oracle.Work.Load() - before
	if len(f.replies) >= tuning.mostReplies {
		clear(f.replies)
	}
	a := f.remember(best.Values, point)
	f.replies[key] = a
	if f.news != nil {
		f.news[key] = a
	}
	return a, nil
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
	if known := f.find(a); known != nil {
		return known
	}
	a.cut, a.worth = f.atMost(a.cost), f.worthOf(values)
	return f.keep(a)
}

// find returns the known answer that equals one, or nil.
func (f *follower) find(a *answer) *answer {
	for _, known := range f.answers {
		if known.cost.Const == a.cost.Const && slices.Equal(known.values, a.values) && slices.Equal(known.breaches, a.breaches) {
			return known
		}
	}
	return nil
}

func (f *follower) keep(a *answer) *answer {
	if len(f.answers) == tuning.mostAnswers {
		f.answers = slices.Delete(f.answers, 0, tuning.mostAnswers/2)
	}
	f.answers = append(f.answers, a)
	return a
}

// shareAnswers tells the searches of all threads of each other's new answers. With products in its rows, a follower's sides differ among them.
func shareAnswers(searches []*search) {
	for _, s := range searches {
		for i, f := range s.followers {
			if f.bilinear {
				continue
			} else if f.news == nil {
				f.news = maps.Clone(f.replies)
			}
			for _, key := range slices.Sorted(maps.Keys(f.news)) {
				for _, other := range searches {
					other.followers[i].hear(key, f.news[key])
				}
			}
			clear(f.news)
		}
	}
}

func (f *follower) hear(key string, a *answer) {
	if _, asked := f.replies[key]; !asked {
		f.replies[key] = a
		if a != nil && f.find(a) == nil {
			f.keep(a)
		}
	}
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
