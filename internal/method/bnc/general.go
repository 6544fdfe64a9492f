package bnc

import (
	"context"

	"bilc/internal/mip/tree"
)

// general is the separator of the cuts that hold for any MIP. They pay at the root.
type general struct{}

func (general) Separate(_ context.Context, t *tree.Tree) error {
	if t.Depth() == 0 && t.Round < tuning.generalRounds && (t.Round < 2 || !t.Stalled) {
		t.ProposeCovers()
		before := t.Proposed()
		t.ProposeGomory()
		t.KeepDeepest(before, tuning.gomoryKept)
	}
	return nil
}
