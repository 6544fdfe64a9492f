package tree

// Proposals lists this round's cuts.
func (t *Tree) Proposals() (cuts []Cut) {
	for _, p := range t.proposed {
		cuts = append(cuts, *p.Cut)
	}
	return cuts
}
