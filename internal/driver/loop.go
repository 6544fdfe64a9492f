package driver

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"bilc/backends"
	"bilc/internal/base/parallel"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// A2's schedule for the master's gap (Guay, 2010, section 5.2.5).
const (
	a2FirstGap = 0.1
	a2Decrease = 0.7
	a2Content  = 0.75
)

var errEndless = &proof{models.Unbounded, "the leader can improve without limit while every follower keeps a best answer"}

// loop solves a node's master, asks the followers, adds the cuts that their answers give, and repeats
// until the node is settled or has children.
func (t *tree) loop(ctx context.Context, n *node) error {
	for strict := false; ; {
		if t.lastRound > 0 && t.stats.Iterations >= t.lastRound {
			return errStopped
		}
		began, gap := time.Now(), t.gap
		solution, found, err := t.solveMaster(ctx, n, strict)
		if err != nil {
			return err
		}
		round := t.newRound(solution)
		cuts, err := t.learn(ctx, n, solution, found)
		if round.Cuts, round.Seconds = cuts, time.Since(began).Seconds(); t.OnRound != nil {
			if err := t.OnRound(round); err != nil {
				return err
			}
		}
		point, _ := t.incumbent()
		switch {
		case err != nil:
			return err
		case t.anyPoint && point != nil:
			return errEndless
		case solution.Status == backends.Stopped:
			return errStopped
		case solution.Status == backends.Infeasible || n.bound >= t.cutoff():
			t.settle(n)
			return nil
		case cuts > 0:
		case solution.Status == backends.Unbounded && len(t.master.Disjunctions) > 0:
			return t.divideUnbounded(ctx, n, solution.Point)
		case t.divide(n, solution.Point):
			return nil
		case solution.Status == backends.Unbounded:
			if t.dropObjective(); point != nil {
				return errEndless
			}
		case gap > 0:
			t.gap = 0
		case !strict:
			strict = true
		default:
			t.isolate(n, solution.Point)
			return nil
		}
	}
}

func (t *tree) newRound(solution backends.Solution) Round {
	t.stats.Iterations++
	round := Round{Number: t.stats.Iterations, Bound: solution.Bound}
	if t.OnRound != nil {
		master := t.master.MIP
		master.Columns, master.Rows = slices.Clone(master.Columns), slices.Clip(master.Rows)
		for _, l := range t.applied {
			master.Columns[l.Column].Lower, master.Columns[l.Column].Upper = l.Lower, l.Upper
		}
		round.Master = &master
	}
	return round
}

// solveMaster solves the node's master and updates its bound. For auto, it also returns the points that
// the solver met on the way, which give cuts too.
func (t *tree) solveMaster(ctx context.Context, n *node, strict bool) (backends.Solution, [][]float64, error) {
	t.load(n)
	options := t.solverOptions()
	options.Gap, options.Strict = t.gap, strict
	options.NodeLimit = t.nodeLimit
	options.OnBound = func(bound float64) { t.publish(math.Max(n.bound, t.sign*bound)) }
	var found [][]float64
	var failure error
	if len(t.problem.Followers) == 0 {
		options.OnSolution = func(solution []float64) {
			if failure == nil {
				_, failure = t.offer(t.master.Point(solution))
			}
		}
	} else if t.Algorithm == Auto {
		options.OnSolution = func(solution []float64) { found = append(found, solution) }
	}
	solution, err := t.live.Solve(ctx, options)
	if err != nil || failure != nil {
		return solution, nil, cmp.Or(err, failure)
	}
	if !t.anyPoint || solution.Status == backends.Infeasible {
		n.bound = math.Max(n.bound, t.sign*solution.Bound)
	}
	if solution.Status != backends.Infeasible {
		t.publish(n.bound)
	}
	return solution, found, nil
}

// learn turns a master's points into solutions and cuts, and returns how many cuts the last one gave.
func (t *tree) learn(ctx context.Context, n *node, solution backends.Solution, found [][]float64) (int, error) {
	if solution.Point == nil {
		return 0, nil
	}
	point := t.oracle.Gauge.Tidy(t.master.Point(solution.Point))
	if solution.Status == backends.Stopped {
		return 0, t.offerResponse(t.grace, point)
	}
	before := t.master.Cuts
	content, err := t.separate(ctx, point, solution.Status == backends.Unbounded)
	if err != nil {
		return 0, err
	}
	t.scheduleGap(content)
	if content == len(t.problem.Followers) || t.master.Cuts == before {
		err = t.offerPolished(ctx, n, solution.Point, point)
	}
	if err == nil && n.bound < t.cutoff() {
		err = t.offerResponse(ctx, point)
	}
	for _, earlier := range found {
		if err == nil && t.master.Cuts > before && n.bound < t.cutoff() {
			_, err = t.separate(ctx, t.oracle.Gauge.Tidy(t.master.Point(earlier)), false)
		}
	}
	return t.master.Cuts - before, err
}

// A verdict is a follower's view of the answer that a master gave it.
type verdict struct {
	best   []float64
	better []float64 // an answer that the given one should beat and doesn't; nil if the follower is content
	ray    []float64
	stuck  bool // it has no best answer
}

func (s *search) consult(ctx context.Context, task *oracle.Task, given []float64, margin float64) (verdict, error) {
	best, err := task.Best(ctx)
	v := verdict{best: best.Values, stuck: best.Values == nil}
	switch {
	case err != nil || math.IsInf(best.Cost, 1):
	case math.IsInf(best.Cost, -1):
		v.ray, err = task.Ray(ctx)
	case task.Saving(given, best.Values) > 0:
		v.better = best.Values
	case margin > 0:
		var other oracle.Answer
		if other, err = task.RunnerUp(ctx, given); other.Values != nil && !task.Beats(given, other.Values, margin) {
			v.better = other.Values
		}
	}
	return v, err
}

// consultAll asks every follower about its answer in the point.
func (s *search) consultAll(ctx context.Context, point []float64) ([]verdict, error) {
	verdicts := make([]verdict, len(s.problem.Followers))
	return verdicts, parallel.For(ctx, s.Threads, len(verdicts), func(f int) (err error) {
		block := s.problem.Followers[f].Block
		verdicts[f], err = s.consult(ctx, s.oracle.Pose(f, point), point[block.First:block.End], s.Margin)
		return err
	})
}

// separate adds a cut for each follower that has a better answer than the point's, and returns how many
// have none. With all, those get a cut too: a ray of the master then adds to no follower's cost, and so
// is a ray of the model.
func (t *tree) separate(ctx context.Context, point []float64, all bool) (content int, err error) {
	verdicts, err := t.consultAll(ctx, point)
	if err != nil {
		return 0, err
	}
	t.discontent = t.discontent[:0]
	for f, v := range verdicts {
		switch {
		case v.ray != nil:
			t.master.AddRayCut(f, v.ray, point)
		case v.better != nil:
			t.master.AddAnswerCut(f, v.better, point)
		case !v.stuck && all:
			t.master.AddAnswerCut(f, v.best, point)
		}
		if v.stuck || v.better != nil {
			t.discontent = append(t.discontent, f)
		}
	}
	return len(verdicts) - len(t.discontent), nil
}

func (t *tree) scheduleGap(content int) {
	if t.Algorithm != A2 || t.gap <= t.Gap {
		return
	}
	t.gap = math.Max(t.Gap, t.gap*a2Decrease)
	if float64(content) >= a2Content*float64(len(t.problem.Followers)) {
		t.gap = t.Gap
	}
}

// dropObjective turns the search into one for any solution.
func (t *tree) dropObjective() {
	t.anyPoint = true
	for column := range t.master.MIP.Columns {
		t.master.MIP.Columns[column].Cost = 0
		t.live.SetCost(column, 0)
	}
}
