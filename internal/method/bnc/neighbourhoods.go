package bnc

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
)

// neighbourhoods is the heuristic that fixes the variables in which the LP's solution agrees with the best one, if there is one,
// and searches the rest with a hasty tree of its own (Danna, Rothberg and Le Pape, 2005). The first time, it fixes none.
type neighbourhoods struct {
	*search
	random *rand.Rand
	// freed is the share of those variables that is left free all the same. It rises while the searches are easy.
	freed            float64
	work             int64
	calls, successes float64
}

func (n *neighbourhoods) Seek(ctx context.Context, t *tree.Tree) error {
	share := tuning.nearShare * min(1, (2+4*n.successes)/(1+n.calls))
	if t.Round > 0 || t.Depth() == 0 || float64(n.work+tuning.nearWork) > share*float64(t.Work()) {
		return nil
	}
	best, before := n.Ledger.Best()
	var limits []tree.Limit
	for v, variable := range n.master.Program.Vars {
		column := n.master.Counter(v)
		value := math.Round(t.X[column])
		agrees := best != nil && n.calls > 0 && math.Abs(value-t.X[column]) <= tree.Whole && value == math.Round(best[v]/variable.Step)
		if agrees && t.MIP.Columns[column].Integer && n.random.Float64() >= n.freed {
			limits = append(limits, tree.Limit{Column: column, Interval: numeric.Point(value)})
		}
	}
	inner := newSearch(n.Completer, n.master)
	for i, f := range inner.followers {
		if !f.bilinear {
			f.answers, f.directions = slices.Clone(n.followers[i].answers), slices.Clone(n.followers[i].directions)
		}
	}
	near := inner.newTree()
	near.Hasty = true
	near.Plant(limits...)
	for allowance := max(tuning.nearWork, int64(share*float64(t.Work())/4)); !near.Done() && near.Work() < allowance; {
		if err := near.Dive(ctx); err != nil {
			return err
		}
	}
	n.work, n.calls = n.work+near.Work()+tuning.nearWork/4, n.calls+1
	_, after := n.Ledger.Best()
	switch {
	case after < before:
		n.successes++
	case near.Done():
		n.freed += (1 - n.freed) * tuning.nearStep
	default:
		n.freed = max(0, n.freed-tuning.nearStep)
	}
	return nil
}
