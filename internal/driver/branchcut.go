package driver

import (
	"context"
	"math"

	"bilc/backends"
	"bilc/internal/method/branchcut"
	"bilc/internal/reform"
	"bilc/models"
)

// firstTurn is the number of nodes after which the loop first gets a turn. Each later wait is four times as long.
const firstTurn = 2500

// branchAndCut searches the master by the driver's own tree over LPs.
//
// That tree has none of a MIP solver's presolve or general cuts, so it is slow where the leader's problem is hard even with
// no follower. There the loop often needs only a few rounds, and so it gets a turn now and then.
func (s *search) branchAndCut(ctx context.Context, master *reform.Master) error {
	tree, err := branchcut.New(s.Solver, master, s.oracle, treeDriver{s, master})
	if err != nil {
		return err
	}
	defer tree.Close()
	takesTurns := len(master.Disjunctions) == 0
	for turn, rounds := firstTurn, 2; !tree.Done() && err == nil && !s.closed(); {
		if nodes, _ := tree.Work(); nodes >= turn && takesTurns {
			err = s.loopBriefly(ctx, master, rounds, turn/5)
			turn, rounds = 4*turn, 2*rounds
			continue
		}
		err = tree.Step(ctx)
		if bound := tree.Bound(); !math.IsInf(bound, 1) {
			s.raise(bound)
		}
	}
	nodes, cuts := tree.Work()
	s.stats.Iterations, s.stats.Cuts = s.stats.Iterations+nodes, s.stats.Cuts+cuts
	if err == nil && math.IsInf(tree.Bound(), 1) {
		return errNoChoice
	}
	return err
}

// loopBriefly runs the loop for some rounds, with a limit on the solver's nodes in each. The master keeps their cuts.
func (s *search) loopBriefly(ctx context.Context, master *reform.Master, rounds, nodes int) error {
	t := s.newTree(master)
	t.lastRound, t.nodeLimit = s.stats.Iterations+rounds, nodes
	if err := t.run(ctx); !isStop(err) {
		return err
	}
	return ctx.Err()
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
