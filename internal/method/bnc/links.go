package bnc

import (
	"math"
	"slices"

	"bilc/internal/mip/tree"
)

// linksFirst is the rule that branches on links before other integers, where fixing them does most: with several
// followers, which then come apart, and for a rival whose cuts are only covers.
func linksFirst(s *search) tree.Rule {
	columns := []int{}
	for _, f := range s.followers {
		for _, link := range f.Links {
			if len(s.master.Followers) > 1 || f.rivalry > 0 && !f.monotone() {
				columns = append(columns, s.master.Counter(link))
			}
		}
	}
	slices.Sort(columns)
	return tree.Fractions{Among: slices.Compact(columns)}
}

// linkToBranchOn returns the column of the link that can do most to make the answer infeasible, or -1.
func (f *follower) linkToBranchOn(t *tree.Tree, a *answer) int {
	reach := make([]float64, f.master.Program.Leader.End)
	for _, facet := range f.linkFacets(t, a) {
		distance := max(tree.Whole, facet.Bound-t.Value(facet.Sum))
		for _, term := range t.Terms(facet.Sum) {
			reach[term.Var] += (t.Range(term.Var).Scale(term.Coef).Upper - term.Coef*t.X[term.Var]) / distance
		}
	}
	best := -1
	for _, v := range f.Links {
		if column := f.master.Counter(v); t.Lower[column] < t.Upper[column] && (best < 0 || reach[v] > reach[best]) {
			best = v
		}
	}
	if best < 0 {
		return -1
	}
	return f.master.Counter(best)
}

// keepMargin proposes the answer's value cut with the margin, if the node rules that answer out for the leader.
// Otherwise it returns a column on which branching will, or -1.
func (f *follower) keepMargin(t *tree.Tree, a *answer) int {
	differing := -1
	for j, value := range a.values {
		v := f.First + j
		if !f.master.Visible[v] {
			continue
		}
		column, steps := f.master.Counter(v), math.Round(value/f.master.Program.Vars[v].Step)
		if steps < t.Lower[column] || steps > t.Upper[column] {
			t.Propose(tree.Cut{Terms: a.cut.Terms, Upper: a.cut.Upper - f.master.Margin, Local: true})
			return -1
		}
		if steps != math.Round(t.X[column]) {
			differing = column
		}
	}
	return differing
}
