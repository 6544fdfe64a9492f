package driver

import (
	"context"
	"math"
	"slices"

	"bilc/backends"
	"bilc/internal/base/numeric"
	"bilc/internal/reform"
	"bilc/models"
)

func (t *tree) regionOf(n *node) reform.Region {
	return func(column int) numeric.Interval { return t.rangeAt(n, column) }
}

// divide branches on a disjunction that the solution breaks, and reports whether there is one.
func (t *tree) divide(n *node, solution []float64) bool {
	worst, violation := t.regionOf(n).MostViolated(t.master.Disjunctions, solution)
	if violation > 0 {
		t.branchOn(n, t.master.Disjunctions[worst], solution)
	}
	return violation > 0
}

// branchOn opens last, and so visits first, the side that the solution keeps.
func (t *tree) branchOn(n *node, d reform.Disjunction, solution []float64) {
	if d[0].Distance(solution[d[0].Column]) == 0 {
		d[0], d[1] = d[1], d[0]
	}
	for _, side := range d {
		t.branch(n, side.Column, t.regionOf(n).Narrowed(side))
	}
}

// divideUnbounded deals with a node whose master is unbounded and yields no cut. That proves nothing while a
// disjunction is undecided. Once none is, every ray of the node keeps all answers best.
func (t *tree) divideUnbounded(ctx context.Context, n *node, solution []float64) error {
	far, err := t.farPoint(ctx, &t.master.MIP, t.regionOf(n), solution)
	if err != nil {
		return err
	}
	point, _ := t.incumbent()
	switch worst, _ := t.regionOf(n).MostViolated(t.master.Disjunctions, far); {
	case worst >= 0:
		t.branchOn(n, t.master.Disjunctions[worst], far)
	case len(t.discontent) == 0 && point != nil:
		return errEndless
	default:
		t.isolate(n, solution)
	}
	return nil
}

// farPoint moves a point of an unbounded region a long way along a ray, where it shows which disjunctions the ray breaks.
// It only guides branching, so no proof rests on the distance.
func (s *search) farPoint(ctx context.Context, mip *models.MIP, r reform.Region, point []float64) ([]float64, error) {
	cone := models.MIP{Sense: mip.Sense}
	gain := models.Row{Lower: -1e3 * (s.typical + math.Abs(mip.Objective(point))), Upper: math.Inf(1)}
	for j, column := range mip.Columns {
		cone.AddColumn(models.Column{Cost: column.Cost, Lower: numeric.Homogeneous(r(j).Lower), Upper: numeric.Homogeneous(r(j).Upper)})
		if column.Cost != 0 {
			gain.Terms = append(gain.Terms, models.Term{Var: j, Coef: s.sign * column.Cost})
		}
	}
	for _, row := range mip.Rows {
		cone.AddRow(models.Row{Lower: numeric.Homogeneous(row.Lower), Upper: numeric.Homogeneous(row.Upper), Terms: row.Terms})
	}
	cone.AddRow(gain)
	ray, err := s.Solver.Solve(ctx, &cone, backends.Options{})
	far := slices.Clone(point)
	for j, step := range ray.Point {
		far[j] += step
	}
	return far, err
}

// isolateLinks deals with a linked follower whose cut the solution escapes by a tolerance: it fixes the follower's
// links, and then takes the escape away. It reports false if there is no such follower.
func (t *tree) isolateLinks(n *node, solution []float64) bool {
	for _, follower := range t.discontent {
		f := &t.problem.Followers[follower]
		if f.ByDuality {
			continue
		}
		for _, link := range f.Links {
			if column := t.master.Counter(link); t.branchAround(n, column, solution[column]) {
				return true
			}
		}
		child := &node{limits: slices.Clip(n.limits), bound: n.bound}
		for _, column := range t.master.FalseFlags(follower, solution) {
			child.limits = append(child.limits, reform.Limit{Column: column, Interval: numeric.Point(0)})
		}
		if len(child.limits) > len(n.limits) {
			t.push(child)
			return true
		}
	}
	return false
}
