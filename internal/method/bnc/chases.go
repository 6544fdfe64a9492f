package bnc

import (
	"context"

	"bilc/backends"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// chases ends a dive after integers with no bounds. Branching may never show that a row such as 2 x - 2 y = 1 has no
// solution, which a MIP solver's presolve sees at once. As a rule it first has the pairs decided, and as a separator it
// then shows the node to the solver.
type chases struct {
	*search
	// length is that of a chase from which on it steps in. It falls where that helps, and doubles where not.
	length int
}

func (c *chases) Choices(t *tree.Tree) []tree.Choice {
	if t.Chase() < c.length {
		return nil
	}
	return t.Undecided()
}

func (c *chases) Separate(ctx context.Context, t *tree.Tree) error {
	if t.Chase() < c.length || t.Round > 0 || t.Undecided() != nil {
		return nil
	}
	node := models.MIP{Rows: t.MIP.Rows}
	for j, column := range t.MIP.Columns {
		node.AddColumn(models.Column{Lower: t.Lower[j], Upper: t.Upper[j], Integer: column.Integer})
	}
	solution, err := c.Solver.Solve(ctx, &node, backends.Options{Strict: true, NodeLimit: c.length})
	if solution.Status == backends.Infeasible {
		t.Propose(tree.Impossible())
		c.length = max(1, c.length/4)
	} else {
		c.length *= 2
	}
	return err
}
