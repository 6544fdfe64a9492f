package tree

import (
	"cmp"
	"slices"
)

// Join makes a new tree of the same problem a helper in the search of another, which has divided its root.
func (t *Tree) Join(first *Tree) {
	t.root, t.costs, t.pool = slices.Clone(first.root), first.costs, slices.Clone(first.pool)
	if first.agreed == nil {
		first.agree()
	}
	t.histories, t.agreed = slices.Clone(first.histories), slices.Clone(first.histories)
}

// Divided reports whether the root has been divided.
func (t *Tree) Divided() bool { return t.Nodes > 1 }

// Open is the number of nodes that wait.
func (t *Tree) Open() int { return t.open.Len() + len(t.stack) }

// Deal shares out the best open nodes among the trees of one search, and tells each what the others have learnt.
// None may be running, but they may be waiting within a plug-in or a pulse.
func Deal(trees []*Tree) {
	var nodes []*node
	first := trees[0]
	for _, t := range trees {
		for range min(t.open.Len(), tuning.dealt) {
			nodes = append(nodes, t.open.Pop())
		}
		if len(t.stack) > 1 {
			nodes, t.stack = append(nodes, t.stack[0]), t.stack[1:]
		}
		for _, other := range trees {
			for k := 0; other != t && k < len(t.fresh); k++ {
				other.pool = append(other.pool, pooled{Cut: t.fresh[k]})
			}
		}
		for k := 0; t != first && k < len(t.agreed); k++ {
			for side := range 2 {
				first.histories[k].sum[side] += t.histories[k].sum[side] - t.agreed[k].sum[side]
				first.histories[k].count[side] += t.histories[k].count[side] - t.agreed[k].count[side]
			}
		}
	}
	for _, t := range trees {
		copy(t.histories, first.histories)
		t.agree()
	}
	slices.SortStableFunc(nodes, func(a, b *node) int { return cmp.Compare(a.bound, b.bound) })
	trees = slices.Clone(trees)
	load := func(t *Tree) int { return 2*t.Open() + len(t.diving) }
	slices.SortStableFunc(trees, func(a, b *Tree) int { return cmp.Compare(load(a), load(b)) })
	// Of equal bounds, the node that is pushed last comes first.
	for k, n := range slices.Backward(nodes) {
		trees[k%len(trees)].open.Push(n.bound, n)
	}
}

// agree notes that the other trees know all that this one does.
func (t *Tree) agree() { t.agreed, t.fresh = append(t.agreed[:0], t.histories...), t.fresh[:0] }
