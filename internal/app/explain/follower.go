package explain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

const (
	mostTies   = 8  // listed beside a follower's answer
	mostProbes = 40 // continuous variables of one follower that are pushed to a bound
)

// A Choice is one answer that is open to a follower.
type Choice struct {
	Values []float64 // of its own variables
	// Objective is the follower's, and Extra is how much worse that is than its best.
	Objective, Extra float64
	// Share is what the answer adds to the leader's objective.
	Share float64
	// Matters says that it differs from the follower's answer in a variable that the leader uses.
	Matters bool
}

// A Follower says why one follower answers as it does.
type Follower struct {
	Index  int
	Answer Choice
	// Ties are other answers that are just as good, with those that matter first.
	Ties []Choice
	// MoreTies says that there may be others.
	MoreTies bool
	// RunnersUp are the best of the answers that are worse and that matter.
	RunnersUp []Choice
	// Outside is the best answer with no priced item. It is nil if the follower is Captive, or meets no price.
	Outside *Choice
	Captive bool
}

// Next is the best other answer that matters, or nil if none is known.
func (f *Follower) Next() *Choice {
	switch {
	case len(f.Ties) > 0 && f.Ties[0].Matters:
		return &f.Ties[0]
	case len(f.RunnersUp) > 0:
		return &f.RunnersUp[0]
	}
	return nil
}

// TakesOutside reports whether the answer is the outside option, as far as the leader can tell.
func (f *Follower) TakesOutside() bool {
	return f.Outside != nil && f.Outside.Extra == 0 && !f.Outside.Matters
}

// An inquiry puts questions to one follower, which has given an answer.
type inquiry struct {
	oracle   *oracle.Oracle
	follower int
	block    *models.Block
	vars     []models.Variable
	point    []float64
	answer   []float64
	task     *oracle.Task // as posed, and never changed
	share    []models.Term
}

func newInquiry(o *oracle.Oracle, follower int, point []float64, share []models.Term) *inquiry {
	block := &o.Program.Followers[follower]
	q := &inquiry{
		oracle: o, follower: follower, block: block, vars: o.Program.Vars[block.First:block.End],
		point: point, answer: point[block.First:block.End], share: share,
	}
	q.task = q.pose()
	return q
}

// pose tells answers apart by what the leader uses, or by everything if it uses nothing.
func (q *inquiry) pose() *oracle.Task {
	task := q.oracle.Pose(q.follower, q.point)
	if !slices.Contains(task.Distinct, true) {
		task.Distinct = slices.Repeat([]bool{true}, len(q.vars))
	}
	return task
}

func (q *inquiry) choice(values []float64) Choice {
	c := Choice{Values: values, Extra: math.Max(0, -q.task.Saving(q.answer, values))}
	size, share := q.block.Objective.Magnitude(q.point), models.Expr{Terms: q.share}
	c.Extra = numeric.Shortest(c.Extra, numeric.Exact*(size+c.Extra))
	c.Objective = numeric.Shortest(q.block.Objective.Value(q.point)+q.block.Sense.Sign()*c.Extra, numeric.Exact*size)
	c.Share = numeric.Shortest(share.Value(values), numeric.Exact*share.Magnitude(values))
	c.Matters = q.differ(values, q.answer, q.task.Distinct)
	return c
}

// differ compares two answers in the marked variables, or in all if marks is nil.
func (q *inquiry) differ(a, b []float64, marks []bool) bool {
	for j := range a {
		if (marks == nil || marks[j]) && math.Abs(a[j]-b[j]) > 100*q.oracle.Gauge.Play(q.block.First+j, a[j]) {
			return true
		}
	}
	return false
}

func (q *inquiry) explain(ctx context.Context, runnersUp int) (Follower, error) {
	f := Follower{Index: q.follower, Answer: q.choice(q.answer)}
	var others []Choice
	for _, find := range []func(context.Context, int) ([][]float64, error){q.ranked, q.probed, q.extremeTies, q.privateTies} {
		found, err := find(ctx, runnersUp)
		if err != nil {
			return f, err
		}
		for _, values := range found {
			others = append(others, q.choice(values))
		}
	}
	slices.SortStableFunc(others, func(a, b Choice) int { return cmp.Compare(a.Extra, b.Extra) })
	q.sortInto(&f, others, runnersUp)
	return f, q.findOutside(ctx, &f)
}

// sortInto files the answers, which come best first, under ties and runners-up, once each.
func (q *inquiry) sortInto(f *Follower, others []Choice, runnersUp int) {
	var private []Choice
	listed := []Choice{f.Answer}
	for _, c := range others {
		isNew := func(marks []bool) bool {
			return !slices.ContainsFunc(listed, func(seen Choice) bool { return !q.differ(seen.Values, c.Values, marks) })
		}
		switch {
		case c.Extra == 0 && isNew(q.task.Distinct):
			f.Ties = append(f.Ties, c)
		case c.Extra == 0 && isNew(nil):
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
	values := make([][]float64, len(answers))
	for i, answer := range answers {
		values[i] = answer.Values
	}
	return values, err
}

// ranked lists the best answer for each choice of the discrete variables that matter, until past the ties.
func (q *inquiry) ranked(ctx context.Context, runnersUp int) ([][]float64, error) {
	answers, err := q.task.Ranked(ctx, runnersUp+2)
	if len(answers) == runnersUp+2 && q.task.Saving(q.answer, answers[2].Values) >= 0 {
		answers, err = q.task.Ranked(ctx, mostTies+2+runnersUp)
	}
	return valuesOf(answers, err)
}

// probed finds alternatives in continuous variables, which have no second best: it pushes each one
// that matters to its bounds, starting with those in use.
func (q *inquiry) probed(ctx context.Context, _ int) ([][]float64, error) {
	type probe struct {
		variable int
		value    float64
	}
	var down, up []probe
	for j, v := range q.vars {
		if v.Step != 0 || !q.task.Distinct[j] {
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
func (q *inquiry) extremeTies(ctx context.Context, _ int) ([][]float64, error) {
	ties, err := q.task.Ties(ctx)
	if err != nil || ties.Best.Values == nil {
		return nil, err
	}
	var found [][]float64
	for _, sign := range []float64{1, -1} {
		terms := slices.Clone(q.share)
		for i := range terms {
			terms[i].Coef *= sign
		}
		values, err := ties.Least(ctx, terms)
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
func (q *inquiry) privateTies(ctx context.Context, _ int) ([][]float64, error) {
	if !slices.Contains(q.task.Distinct, false) {
		return nil, nil
	}
	task := q.pose()
	task.Distinct = slices.Repeat([]bool{true}, len(q.vars))
	slack := 10 * numeric.Tie * q.block.Objective.Magnitude(q.point)
	return valuesOf(task.Within(ctx, slack, mostTies+2))
}

func (q *inquiry) findOutside(ctx context.Context, f *Follower) error {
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
	if f.Captive = best.Values == nil; !f.Captive {
		f.Outside = new(q.choice(best.Values))
	}
	return err
}
