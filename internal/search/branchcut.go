package search

import (
	"context"
	"math"

	"bilc/backends"
	"bilc/internal/branchcut"
	"bilc/internal/reform"
	"bilc/models"
)

// branchAndCut searches the master by the driver's own tree over LPs.
func (s *search) branchAndCut(ctx context.Context, master *reform.Master) error {
	tree, err := branchcut.New(s.Solver, master, s.oracle, treeDriver{s, master})
	if err != nil {
		return err
	}
	defer tree.Close()
	for !tree.Done() && err == nil && !s.closed() {
		err = tree.Step(ctx)
		if bound := tree.Bound(); !math.IsInf(bound, 1) {
			s.raise(bound)
		}
	}
	s.stats.Iterations, s.stats.Cuts = tree.Work()
	if err == nil && math.IsInf(tree.Bound(), 1) {
		return errNoChoice
	}
	return err
}

// A treeDriver is the search as a branch and cut sees it.
type treeDriver struct {
	*search
	master *reform.Master
}

func (d treeDriver) Cutoff() float64                     { return d.cutoff() }
func (d treeDriver) Offer(point []float64) (bool, error) { return d.offer(point) }

func (d treeDriver) Respond(ctx context.Context, point []float64) error {
	return d.offerResponse(ctx, point)
}

func (d treeDriver) FarPoint(ctx context.Context, region reform.Region) ([]float64, error) {
	lp := models.MIP{Rows: d.master.MIP.Rows}
	for j := range d.master.MIP.Columns {
		lp.AddColumn(models.Column{Lower: region(j).Lower, Upper: region(j).Upper})
	}
	solution, err := d.Solver.Solve(ctx, &lp, backends.Options{})
	if err == nil && solution.Status == backends.Stopped {
		err = errStopped
	}
	if err != nil || solution.Point == nil {
		return nil, err
	}
	return d.farPoint(ctx, &d.master.MIP, region, solution.Point)
}
