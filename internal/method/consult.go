package method

import (
	"context"
	"math"

	"bilc/internal/base/parallel"
	"bilc/internal/follower/oracle"
)

// A Verdict is a follower's view of the answer that a master gave it.
type Verdict struct {
	// Best is nil if it has no best answer. If that is because it can gain without limit, Ray shows how.
	Best, Ray []float64
	// Better is an answer that the given one should beat and doesn't; nil if the follower is content.
	Better []float64
}

// Consult asks a follower about an answer.
func Consult(ctx context.Context, task *oracle.Task, given []float64, margin float64) (Verdict, error) {
	task.Start = given
	best, err := task.Best(ctx)
	v := Verdict{Best: best.Values}
	switch {
	case err != nil || math.IsInf(best.Cost, 1):
	case math.IsInf(best.Cost, -1):
		v.Ray, err = task.Ray(ctx)
	case task.Saving(given, best.Values) > 0:
		v.Better = best.Values
	case margin > 0:
		var other oracle.Answer
		other, err = task.RunnerUp(ctx, given)
		if other.Values != nil && !task.Beats(given, other.Values, margin) {
			v.Better = other.Values
		}
	}
	return v, err
}

// ConsultAll asks every follower about its answer in the point. Loosely, the point's continuous values may be off as a MIP solver's are.
func (c *Completer) ConsultAll(ctx context.Context, point []float64, loosely bool) ([]Verdict, error) {
	verdicts := make([]Verdict, len(c.Part.Followers))
	return verdicts, parallel.For(ctx, c.Threads, len(verdicts), func(f int) (err error) {
		block, task := c.Part.Followers[f].Block, c.Oracle.Pose(f, point)
		if loosely {
			task = task.Loosely()
		}
		verdicts[f], err = Consult(ctx, task, point[block.First:block.End], c.Part.Margin)
		return err
	})
}
