package explain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/internal/follower/oracle"
	"bilc/internal/render/summary"
	"bilc/models"
)

const (
	mostTies   = 8  // listed beside a follower's answer
	mostProbes = 40 // continuous variables of one follower that are pushed to a bound
)

// alternatives finds the other choices of one follower, which has given an answer.
type alternatives struct {
	oracle   *oracle.Oracle
	follower int
	block    *models.Block
	vars     []models.Variable
	point    []float64
	answer   []float64
	task     *oracle.Task // as posed, and never changed
	share    []models.Term
	reacting models.Expr // the rest of its share, over the whole point
	declared []bool      // the variables that aren't helpers
}

func newAlternatives(o *oracle.Oracle, follower int, point []float64, share []models.Term, reacting models.Expr) *alternatives {
	block := &o.Program.Followers[follower]
	q := &alternatives{
		oracle: o, follower: follower, block: block, vars: o.Program.Vars[block.First:block.End],
		point: point, answer: point[block.First:block.End], share: share, reacting: reacting,
	}
	q.declared = list.Map(q.vars, func(v models.Variable) bool { return !pieces.IsHelper(v.Label) })
	q.task = q.pose()
	return q
}

// pose tells answers apart by what the leader uses, or by everything if it uses nothing.
func (q *alternatives) pose() *oracle.Task {
	task := q.oracle.Pose(q.follower, q.point)
	if !slices.Contains(task.Distinct, true) {
		task.Distinct = q.declared
	}
	return task
}

func (q *alternatives) choice(values []float64) summary.Choice {
	c := summary.Choice{Values: values, Extra: math.Max(0, -q.task.Saving(q.answer, values))}
	size, share := q.block.Objective.Magnitude(q.point), models.Expr{Terms: q.share}
	c.Extra = numeric.Shortest(c.Extra, numeric.Exact*(size+c.Extra))
	c.Objective = numeric.Shortest(q.block.Objective.Value(q.point)+q.block.Sense.Sign()*c.Extra, numeric.Exact*size)
	c.Share = numeric.Shortest(share.Value(values), numeric.Exact*share.Magnitude(values))
	if q.reacting.Terms != nil {
		moved := slices.Clone(q.point)
		copy(moved[q.block.First:], values)
		c.Share += q.reacting.Value(pieces.Filled(q.oracle.Program, moved))
	}
	c.Matters = q.differ(values, q.answer, q.task.Distinct)
	return c
}

// differ compares two answers in the marked variables.
func (q *alternatives) differ(a, b []float64, marks []bool) bool {
	for j := range a {
		if marks[j] && math.Abs(a[j]-b[j]) > numeric.Distinct*q.oracle.Gauge.Play(q.block.First+j, a[j]) {
			return true
		}
	}
	return false
}

func (q *alternatives) explain(ctx context.Context, runnersUp int) (summary.Follower, error) {
	f := summary.Follower{Index: q.follower, Answer: q.choice(q.answer)}
	var others []summary.Choice
	for _, find := range []func(context.Context, int) ([][]float64, error){q.ranked, q.probed, q.extremeTies, q.privateTies} {
		found, err := find(ctx, runnersUp)
		if err != nil {
			return f, err
		}
		for _, values := range found {
			others = append(others, q.choice(values))
		}
	}
	slices.SortStableFunc(others, func(a, b summary.Choice) int { return cmp.Compare(a.Extra, b.Extra) })
	q.sortInto(&f, others, runnersUp)
	return f, q.findOutside(ctx, &f)
}

// sortInto files the answers, which come best first, under ties and runners-up, once each.
func (q *alternatives) sortInto(f *summary.Follower, others []summary.Choice, runnersUp int) {
	var private []summary.Choice
	listed := []summary.Choice{f.Answer}
	for _, c := range others {
		isNew := func(marks []bool) bool {
			return !slices.ContainsFunc(listed, func(seen summary.Choice) bool { return !q.differ(seen.Values, c.Values, marks) })
		}
		switch {
		case c.Extra == 0 && isNew(q.task.Distinct):
			f.Ties = append(f.Ties, c)
		case c.Extra == 0 && isNew(q.declared):
			private = append(private, c)
		case len(f.RunnersUp) < runnersUp && isNew(q.task.Distinct):
			f.RunnersUp = append(f.RunnersUp, c)
		default:
			continue
		}
		listed = append(listed, c)
	}
	f.Ties = append(f.Ties, private...)
	f.MoreTies, f.Ties = len(f.Ties) > mostTies, f.Ties[:min(len(f.Ties), mostTies)]
}

func valuesOf(answers []oracle.Answer, err error) ([][]float64, error) {
	return list.Map(answers, func(a oracle.Answer) []float64 { return a.Values }), err
}

// ranked lists the best answer for each choice of the discrete variables that matter, until past the ties.
func (q *alternatives) ranked(ctx context.Context, runnersUp int) ([][]float64, error) {
	answers, err := q.task.Ranked(ctx, runnersUp+2)
	if len(answers) == runnersUp+2 && q.task.Saving(q.answer, answers[2].Values) >= 0 {
		answers, err = q.task.Ranked(ctx, mostTies+2+runnersUp)
	}
	return valuesOf(answers, err)
}

// probed finds alternatives in continuous variables, which have no second best: it pushes each one
// that matters to its bounds, starting with those in use.
func (q *alternatives) probed(ctx context.Context, _ int) ([][]float64, error) {
	type probe struct {
		variable int
		value    float64
	}
	var down, up []probe
	for j, v := range q.vars {
		if v.Step != 0 || !q.task.Distinct[j] || !q.declared[j] {
			continue
		}
		if q.answer[j] > v.Lower && !math.IsInf(v.Lower, 0) {
			down = append(down, probe{j, v.Lower})
		}
		if q.answer[j] < v.Upper && !math.IsInf(v.Upper, 0) {
			up = append(up, probe{j, v.Upper})
		}
	}
	var found [][]float64
	probes := slices.Concat(down, up)
	for _, p := range probes[:min(len(probes), mostProbes)] {
		task := q.pose()
		task.Lower[p.variable], task.Upper[p.variable] = p.value, p.value
		best, err := task.Best(ctx)
		if err != nil {
			return nil, err
		}
		if best.Values != nil {
			found = append(found, best.Values)
		}
	}
	return found, nil
}

// extremeTies are the best answers that give the leader the least and the most.
func (q *alternatives) extremeTies(ctx context.Context, _ int) ([][]float64, error) {
	ties, err := q.task.Ties(ctx)
	if err != nil || ties.Best.Values == nil {
		return nil, err
	}
	var found [][]float64
	for _, sign := range []float64{1, -1} {
		values, err := ties.Least(ctx, linear.Times(q.share, sign))
		if err != nil {
			return nil, err
		}
		if values != nil {
			found = append(found, values)
		}
	}
	return found, nil
}

// privateTies are best answers that may differ only where the leader doesn't look.
func (q *alternatives) privateTies(ctx context.Context, _ int) ([][]float64, error) {
	if !slices.Contains(q.task.Distinct, false) {
		return nil, nil
	}
	task := q.pose()
	task.Distinct = q.declared
	slack := numeric.Feasible * q.block.Objective.Magnitude(q.point)
	return valuesOf(task.Within(ctx, slack, mostTies+2))
}

func (q *alternatives) findOutside(ctx context.Context, f *summary.Follower) error {
	if len(q.block.Objective.Products) == 0 {
		return nil
	}
	task := q.pose()
	for _, p := range q.block.Objective.Products {
		j := p.Follower - q.block.First
		if q.vars[j].Lower > 0 || q.vars[j].Upper < 0 {
			f.Captive = true
			return nil
		}
		task.Lower[j], task.Upper[j] = 0, 0
	}
	best, err := task.Best(ctx)
	f.Captive = best.Values == nil
	if !f.Captive {
		f.Outside = new(q.choice(best.Values))
	}
	return err
}
