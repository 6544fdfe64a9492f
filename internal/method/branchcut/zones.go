package branchcut

import (
	"cmp"
	"math"
	"slices"

	"bilc/models"
)

// In each round, this many of a follower's known answers and improving directions are tried, and the deepest cuts kept.
const mostCovering, mostDirections, mostCuts = 2, 4, 2

// mostCovered is the share of a cover from which on its cut is too shallow to add.
const mostCovered = 0.9

// A facet is terms <= bound, in scaled units. A zone is some facets, such that no solution worth finding lies strictly
// inside all of them.
type facet struct {
	terms []models.Term
	bound float64
}

// linkFacets bound the links at which an answer is feasible. Those that the node can't reach are left out.
func (f *follower) linkFacets(a *answer) (facets []facet) {
	for _, b := range a.breaches {
		if s := &f.sides[b.Var]; f.tree.most(s.scaledLinks) >= b.Coef-s.linkGrain/2 {
			facets = append(facets, facet{s.scaledLinks, b.Coef})
		}
	}
	return facets
}

// answerZone is where an answer is feasible and cheaper than the follower's.
func (f *follower) answerZone(a *answer) []facet {
	row := f.master.ValueRow("", f.index, a.cost)
	return append(f.linkFacets(a), facet{f.inUnits(times(row.Terms, -1)), -row.Upper})
}

// floor is the least objective of a rival leader wherever the answer is feasible in the node.
func (f *follower) floor(a *answer) float64 {
	if f.rivalry == 0 {
		return math.Inf(-1)
	}
	return f.tree.rounded(f.rest.Const + f.tree.least(f.rest.Terms) - f.rivalry*a.cost.Const)
}

// covering lists up to limit known answers whose zones hold the point, the cheapest first.
func (f *follower) covering(point []float64, limit int) []*answer {
	links := make([]float64, len(f.sides))
	for k, s := range f.sides {
		links[k] = dot(s.links, point) + 0.01*s.linkGrain
	}
	cost := models.Expr{Terms: f.cost}
	paid := cost.Value(point) - 1e-6*cost.Magnitude(point)
	var found []*answer
	for _, a := range f.answers {
		if a.cost.Value(point) < paid && !slices.ContainsFunc(a.breaches, func(b models.Term) bool { return links[b.Var] >= b.Coef }) {
			found = append(found, a)
		}
	}
	slices.SortStableFunc(found, func(a, b *answer) int { return cmp.Compare(a.cost.Value(point), b.cost.Value(point)) })
	return found[:min(limit, len(found))]
}

// A harvest collects cuts at the tree's current solution.
type harvest struct {
	tree   *tree
	point  []float64 // that solution, in the original units
	corner *corner
	built  bool
	cuts   []deepCut
}

type deepCut struct {
	row   *models.Row
	depth float64
}

// takeDeepest returns the deepest cuts, and forgets them all.
func (h *harvest) takeDeepest() (rows []*models.Row) {
	slices.SortStableFunc(h.cuts, func(a, b deepCut) int { return cmp.Compare(b.depth, a.depth) })
	for _, cut := range h.cuts[:min(mostCuts, len(h.cuts))] {
		rows = append(rows, cut.row)
	}
	h.cuts = h.cuts[:0]
	return rows
}

// addRow adds terms <= upper if the solution breaks it, and reports whether it does.
func (h *harvest) addRow(terms []models.Term, upper float64) bool {
	row, norm := normalised(terms, upper), 0.0
	for _, t := range row.Terms {
		norm += t.Coef * t.Coef
	}
	excess := dot(row.Terms, h.tree.values) - row.Upper
	if excess > whole {
		h.cuts = append(h.cuts, deepCut{row, excess / math.Sqrt(norm)})
	}
	return excess > whole
}

// addZone adds a zone's intersection cut, unless there is a sparse one that needs no basis.
func (h *harvest) addZone(zone []facet) {
	switch {
	case len(zone) == 0:
		h.addRow(nil, -1)
		return
	case len(zone) == 1:
		h.addRow(times(zone[0].terms, -1), -zone[0].bound)
		return
	case h.addCover(zone):
		return
	case !h.built:
		h.corner, h.built = h.tree.newCorner(), true
	}
	if h.corner == nil {
		return
	}
	if row, depth := h.corner.cut(zone); row != nil {
		h.cuts = append(h.cuts, deepCut{row, depth})
	}
}

// addAnswer adds the strongest kinds of cut that an answer gives.
func (h *harvest) addAnswer(f *follower, a *answer) {
	if f.Blocking != nil {
		h.addInterdiction(f, a.filled)
	}
	switch {
	case f.monotone():
	case h.tree.useless(f.floor(a)):
		h.addZone(f.linkFacets(a))
	case f.Blocking == nil:
		h.addZone(f.answerZone(a))
	}
}

func (h *harvest) addInterdiction(f *follower, values []float64) {
	row := f.master.ValueRow("", f.index, f.Blocking.Worth(values))
	h.addRow(f.inUnits(row.Terms), row.Upper)
}

// addCover requires some facet to be reached, measuring each from its least value in the node. For binary links it
// says that the leader must block part of an answer that would hold it to no better than it has (Israeli and Wood, 2002).
// It reports whether the solution is far enough from that to be cut off.
func (h *harvest) addCover(facets []facet) bool {
	var terms []models.Term
	upper := -1.0
	for _, f := range facets {
		least := h.tree.least(f.terms)
		if f.bound-least <= whole*math.Abs(f.bound) || math.IsInf(least, 0) {
			return false
		}
		terms, upper = append(terms, times(f.terms, -1/(f.bound-least))...), upper-least/(f.bound-least)
	}
	return dot(terms, h.tree.values)-upper > 1-mostCovered && h.addRow(models.MergeTerms(terms), upper)
}

// addKnown adds the cuts that need no solve of the follower.
func (h *harvest) addKnown(f *follower) {
	if !f.monotone() {
		h.addCovers(f)
	}
	if f.Blocking != nil {
		h.addMostWorth(f)
	}
	if f.Blocking != nil || len(h.cuts) > 0 {
		return
	}
	for _, a := range f.covering(h.point, mostCovering) {
		h.addAnswer(f, a)
	}
	for _, direction := range f.directions(h.point, mostDirections) {
		h.addZone(f.directionZone(direction))
	}
}

// addCovers adds the cover cuts of the known answers that a rival leader must breach.
func (h *harvest) addCovers(f *follower) {
	if f.rivalry == 0 {
		return
	}
	least, above := make([]float64, len(f.sides)), make([]float64, len(f.sides))
	for k, s := range f.sides {
		least[k] = h.tree.least(s.scaledLinks)
		above[k] = dot(s.links, h.point) - least[k]
	}
	for _, a := range f.answers {
		covered := 0.0
		for _, b := range a.breaches {
			if b.Coef > least[b.Var] {
				covered += above[b.Var] / (b.Coef - least[b.Var])
			} else {
				covered++
			}
		}
		if covered < mostCovered && h.tree.useless(f.floor(a)) {
			h.addCover(f.linkFacets(a))
		}
	}
}

// addMostWorth adds the interdiction cut of the answer, known or greedy, that is worth most at the solution.
func (h *harvest) addMostWorth(f *follower) {
	costs := f.Blocking.Costs(h.point)
	var best []float64
	least := math.Inf(1)
	try := func(values []float64) {
		cost := 0.0
		for j, value := range values {
			cost += costs[j] * value
		}
		if values != nil && cost < least {
			best, least = values, cost
		}
	}
	try(f.Blocking.Greedy(costs))
	for _, a := range f.answers {
		try(a.filled)
	}
	if best != nil {
		h.addInterdiction(f, best)
	}
}

// linkToBranchOn returns the column of the link that can do most to make the answer infeasible, or -1.
func (f *follower) linkToBranchOn(a *answer) int {
	t := f.tree
	reach := make([]float64, f.First)
	for _, side := range f.linkFacets(a) {
		distance := max(whole, side.bound-dot(side.terms, t.values))
		for _, term := range side.terms {
			reach[term.Var] += (t.span(term.Var).Scale(term.Coef).Upper - term.Coef*t.values[term.Var]) / distance
		}
	}
	best := -1
	for _, v := range f.Links {
		if column := f.master.Counter(v); t.lower[column] < t.upper[column] && (best < 0 || reach[v] > reach[best]) {
			best = v
		}
	}
	if best < 0 {
		return -1
	}
	return f.master.Counter(best)
}
