package bnc

import (
	"context"
	"math"
	"slices"

	"bilc/internal/mip/tree"
)

// responses is the heuristic that asks the followers at the LP's values of the leader's variables: all of them now and
// then, or a lone follower whenever its links are whole, if it is a rival or has taken less work than the tree.
type responses struct {
	*search
	// next is the node at which all are next asked.
	next int
}

func (r *responses) Seek(ctx context.Context, t *tree.Tree) error {
	if len(r.followers) == 1 && len(r.master.Followers) == 1 && !r.followers[0].HasPrices() {
		return r.askAlone(ctx, t, r.followers[0])
	}
	if t.Nodes < r.next {
		return nil
	}
	r.next = t.Nodes + 8 + t.Nodes/2
	return r.OfferResponse(ctx, r.point(t))
}

func (r *responses) askAlone(ctx context.Context, t *tree.Tree, f *follower) error {
	fractional := func(v int) bool {
		value := t.X[r.master.Counter(v)]
		return math.Abs(value-math.Round(value)) > tree.Whole
	}
	if f.rivalry == 0 && f.effort > t.Work() || slices.ContainsFunc(f.Links, fractional) {
		return nil
	}
	point := r.point(t)
	if _, asked := f.replies[f.key(point)]; asked {
		return nil
	}
	f.measure(t)
	if cutoff := r.Ledger.Cutoff(); f.rivalry > 0 && slices.ContainsFunc(f.answers, func(a *answer) bool { return f.feasible(a) && f.floor(t, a) >= cutoff }) {
		return nil
	}
	a, err := r.reply(ctx, t, f, r.Oracle.Pose(f.index, point), point)
	if a != nil {
		copy(point[f.First:], a.values)
		_, err = r.Ledger.Offer(point)
	}
	return err
}
