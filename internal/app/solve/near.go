package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/internal/app/audit"
	"bilc/internal/app/explain"
	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/base/pieces"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/verify"
	"bilc/models"
)

// A price makes no difference if the leader's objective doesn't depend on it, given the followers' answers.
// Such prices p are moved to minimise Σ |p − start|, subject to the leader's constraints and to each
// answer staying a best one. That is a cut for each other answer, found by asking the followers.
//
// At the nearest prices some cuts are tight, which makes new ties. Where those add to the leader's
// risks, the cuts are given a little clearance.

const (
	mostCutRounds = 200
	mostReleases  = 24 // prices that are each tried without their clearance
)

type nearness struct {
	oracle  *oracle.Oracle
	options driver.Options
	point   []float64
	free    []int     // the prices to move
	known   []float64 // the point, with NaN for those
	base    *models.Bilevel
	cuts    []cut
	seen    map[string]bool
	cleared map[int]bool // the prices whose cuts have a clearance
}

// A cut keeps another answer from beating a follower's own: slack + Σ terms (p − point) ≥ margin.
type cut struct {
	follower int
	terms    []models.Term
	slack    float64
}

// keepNear changes the result only for a verified solution with the same objective and no more risk.
func keepNear(ctx context.Context, o *oracle.Oracle, program *models.Bilevel, options driver.Options, start []float64, result *models.Result) error {
	n := newNearness(o, program, result.Point, start)
	if n.free == nil {
		return nil
	}
	n.options = driver.Options{Solver: options.Solver, Threads: 1, Margin: options.Margin}
	own := *result
	if math.IsNaN(own.WorstCase) {
		var err error
		if own.WorstCase, own.AtRisk, err = verify.Risks(ctx, o, own.Point); err != nil {
			return err
		}
	}
	// The clearance comes first, since it nearly always passes, and time may run out.
	for _, v := range n.free {
		n.cleared[v] = true
	}
	cleared, err := n.try(ctx, &own, result)
	short := slices.DeleteFunc(slices.Clone(n.free), func(v int) bool { return result.Point[v] == start[v] })
	if err != nil || len(short) == 0 {
		return err
	}
	if done, err := n.release(ctx, short, &own, result); done || err != nil && cleared {
		return nil
	} else if !cleared {
		return cmp.Or(err, errors.New("each way to do so adds to the risks"))
	}
	if len(short) > mostReleases { // too many to try, and a hundredth matters less than a step
		short = slices.DeleteFunc(short, func(v int) bool { return program.Vars[v].Step == 0 })
	}
	for i := 0; len(short) > 1 && i < min(len(short), mostReleases) && err == nil; i++ {
		_, err = n.release(ctx, short[i:i+1], &own, result)
	}
	return nil // whatever stopped this, the prices are within their clearance of the nearest
}

// release is try without the clearance of some prices, which get it back unless that passes.
func (n *nearness) release(ctx context.Context, prices []int, own, result *models.Result) (bool, error) {
	for _, v := range prices {
		n.cleared[v] = false
	}
	done, err := n.try(ctx, own, result)
	for _, v := range prices {
		n.cleared[v] = !done
	}
	return done, err
}

func newNearness(o *oracle.Oracle, program *models.Bilevel, point, start []float64) *nearness {
	n := &nearness{oracle: o, point: point, known: slices.Clone(point), seen: map[string]bool{}, cleared: map[int]bool{}}
	for v := range program.Leader.End {
		n.known[v] = math.NaN()
	}
	matters := map[int]bool{}
	for _, t := range audit.Substitute(program.Leader.Objective, n.known).Terms {
		matters[t.Var] = true
	}
	for v := pieces.DeclaredEnd(program, &program.Leader); v < program.Leader.End; v++ {
		pieces.EachSource(program, v, func(source int) { matters[source] = true })
	}
	for v, role := range explain.Roles(program) {
		if role.Pricing != nil && role.Linking == nil && !matters[v] && numeric.IsFinite(start[v]) && program.Vars[v].Lower < program.Vars[v].Upper {
			n.free = append(n.free, v)
		} else {
			n.known[v] = point[v]
		}
	}
	if !slices.ContainsFunc(n.free, func(v int) bool { return point[v] != start[v] }) {
		n.free = nil
		return n
	}
	n.base = audit.LeaderAlone(program, n.known)
	for i := range n.base.Leader.Constraints {
		c := &n.base.Leader.Constraints[i] // which holds at the point only within a tolerance
		c.Lower, c.Upper = min(c.Lower, c.Expr.Value(point)), max(c.Upper, c.Expr.Value(point))
	}
	for _, v := range n.free {
		at := models.Constraint{Label: program.Vars[v].Label, Expr: models.Expr{Terms: []models.Term{{Var: v, Coef: 1}}}, Lower: start[v], Upper: start[v]}
		n.base.Leader.Constraints = append(n.base.Leader.Constraints, at)
		audit.AddShortfall(n.base, len(n.base.Leader.Constraints)-1)
	}
	return n
}

// try finds the nearest prices under the present clearances, and puts them in the result if they are as safe as its own were.
func (n *nearness) try(ctx context.Context, own, result *models.Result) (bool, error) {
	point, err := n.nearest(ctx)
	if point == nil {
		return false, err
	}
	err = verify.Check(ctx, n.oracle, point, n.options.Margin)
	if _, rejected := errors.AsType[*verify.Fault](err); rejected {
		return false, nil
	} else if err != nil {
		return false, err
	}
	leader := &n.oracle.Program.Leader
	worst, atRisk, err := verify.Risks(ctx, n.oracle, point)
	isWorse := leader.Sense.Sign()*(worst-own.WorstCase) > numeric.Tie*leader.Objective.Magnitude(point)
	if err != nil || isWorse || slices.ContainsFunc(atRisk, func(i int) bool { return !slices.Contains(own.AtRisk, i) }) {
		return false, err
	}
	result.Point, result.WorstCase, result.AtRisk = point, worst, atRisk
	return true, nil
}

// nearest is nil if the cuts don't settle.
func (n *nearness) nearest(ctx context.Context) ([]float64, error) {
	for range mostCutRounds {
		solved, err := driver.Solve(ctx, n.withCuts(), driver.Options{Solver: n.options.Solver, Threads: 1})
		if err != nil || solved.Status != models.Optimal {
			return nil, cmp.Or(ctx.Err(), err)
		}
		point, beyond := slices.Clone(n.point), slices.Clone(n.point)
		for _, v := range n.free {
			point[v] = numeric.Shortest(solved.Point[v], numeric.Exact*math.Abs(solved.Point[v]))
			// Asking a little further on also finds the answers that would be tied.
			beyond[v] = point[v] + clearance(point[v])*float64(cmp.Compare(point[v], n.point[v]))
		}
		before := len(n.cuts)
		if err := errors.Join(n.separate(ctx, point), n.separate(ctx, beyond)); err != nil {
			return nil, err
		}
		if len(n.cuts) == before {
			return point, nil
		}
	}
	return nil, nil
}

// clearance is a hundredth, or a unit in the fourth digit of a small price, or in the seventh of a large one.
func clearance(price float64) float64 {
	const cent, fourthDigit, seventhDigit = 0.01, 1e-3, 1e-6
	if price == 0 {
		return cent * fourthDigit
	}
	size := math.Pow(10, math.Floor(math.Log10(math.Abs(price))))
	return max(min(cent, fourthDigit*size), seventhDigit*size)
}

func (n *nearness) withCuts() *models.Bilevel {
	program := *n.base
	program.Leader.Constraints = slices.Clone(program.Leader.Constraints)
	for _, c := range n.cuts {
		row := models.Constraint{Label: n.oracle.Program.Followers[c.follower].Label, Expr: models.Expr{Terms: c.terms}, Upper: math.Inf(1)}
		limit, lead := row.Expr.Value(n.point)-c.slack, n.options.Margin
		if !slices.ContainsFunc(c.terms, func(t models.Term) bool { return !n.cleared[t.Var] }) {
			first := c.terms[0]
			lead += math.Abs(first.Coef) * clearance(limit/first.Coef)
		}
		row.Lower = numeric.Add(limit, min(lead, c.slack)) // so that the point itself always passes
		program.Leader.Constraints = append(program.Leader.Constraints, row)
	}
	return &program
}

// separate adds a cut for each follower that is tempted at the prices.
func (n *nearness) separate(ctx context.Context, prices []float64) error {
	b := n.oracle.Program
	cuts := make([]cut, len(b.Followers))
	err := parallel.For(ctx, n.oracle.Threads, len(cuts), func(f int) (err error) {
		if slices.ContainsFunc(b.Followers[f].Objective.Products, func(p models.Product) bool { return prices[p.Leader] != n.point[p.Leader] }) {
			cuts[f], err = n.cutFor(ctx, f, prices)
		}
		return err
	})
	for _, c := range cuts {
		if id := fmt.Sprint(c.terms, numeric.Text(c.slack)); len(c.terms) > 0 && !n.seen[id] {
			n.seen[id], n.cuts = true, append(n.cuts, c)
		}
	}
	return err
}

func (n *nearness) cutFor(ctx context.Context, f int, prices []float64) (cut, error) {
	block := &n.oracle.Program.Followers[f]
	task, answer := n.oracle.Pose(f, prices), n.point[block.First:block.End]
	other, err := task.Best(ctx)
	if err == nil && other.Values != nil && n.options.Margin > 0 && task.Saving(answer, other.Values) <= 0 {
		other, err = task.RunnerUp(ctx, answer)
	}
	move := slices.Clone(other.Values)
	for j := range move {
		move[j] -= answer[j]
	}
	if err == nil && math.IsInf(other.Cost, -1) {
		move, err = task.Ray(ctx)
	}
	if err != nil || move == nil {
		return cut{}, err
	}
	c := cut{follower: f, slack: max(0, n.oracle.Pose(f, n.point).CostOf(move))}
	for _, p := range block.Objective.Products {
		if math.IsNaN(n.known[p.Leader]) {
			c.terms = append(c.terms, models.Term{Var: p.Leader, Coef: block.Sense.Sign() * p.Coef * move[p.Follower-block.First]})
		}
	}
	c.terms = models.MergeTerms(c.terms)
	return c, nil
}
