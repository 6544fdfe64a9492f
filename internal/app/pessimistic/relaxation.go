package pessimistic

import (
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/app/audit"
	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
	"bilc/models"
)

// A relaxation is an ordinary bilevel program in which followers are held to some of their best answers.
// Any decision's worst case is at least as bad as what those give.
//
// Let a follower's cost f move in multiples of a grain, and let g vary by less than grain / ε. Then the answers that
// minimise f - ε g are exactly the best ones with the greatest g. Each follower is so tilted against the leader's objective.
// A constraint that a tie has broken is stated again, over copies of followers that are tilted against it.
type relaxation struct {
	source *models.Bilevel
	seen   []bool
	grids  []grid
	// objectives has each follower's, tilted against the leader's where that can be done.
	objectives []models.Expr
	copies     []followerCopy
	tilted     bool
	abandoned  bool // the methods don't cope with it, so the source is used
}

// A followerCopy answers as its follower does, and breaks ties against one side of a constraint.
type followerCopy struct {
	follower int
	side
	objective models.Expr
}

// A grid says where a follower's answers, or those that are vertices, lie.
type grid struct {
	grain  float64   // of its cost; 0 if there is none
	widths []float64 // of each of its variables
}

func newRelaxation(b *models.Bilevel) *relaxation {
	r := &relaxation{source: b, seen: audit.Seen(b)}
	for v := pieces.DeclaredEnd(b, &b.Leader); v < b.Leader.End; v++ {
		r.seen[v] = b.Vars[v].Step > 0
		pieces.EachSource(b, v, func(source int) { r.seen[v] = r.seen[v] && r.seen[source] })
	}
	for f := range b.Followers {
		r.grids = append(r.grids, newGrid(b, f))
		objective, tilted := r.tilt(f, b.Leader.Objective, b.Leader.Sense.Sign())
		r.objectives, r.tilted = append(r.objectives, objective), r.tilted || tilted
	}
	return r
}

func newGrid(b *models.Bilevel, follower int) (g grid) {
	block := &b.Followers[follower]
	own := b.Vars[block.First:block.End]
	vertexGrain, reach := 0.0, math.Inf(1)
	if !slices.ContainsFunc(own, func(v models.Variable) bool { return v.Step > 0 }) {
		vertexGrain, reach = analysis.NetworkVertices(b, follower)
	}
	step := func(v int) float64 {
		switch variable := &b.Vars[v]; {
		case v >= block.First:
			return max(variable.Step, vertexGrain)
		case variable.Lower == variable.Upper && variable.Lower != 0:
			return math.Abs(variable.Lower)
		case variable.Lower == variable.Upper:
			return 1
		}
		return b.Vars[v].Step
	}
	var steps []float64
	cost := partOf(block, block.Objective)
	for _, t := range cost.Terms {
		steps = append(steps, t.Coef*step(t.Var))
	}
	for _, p := range cost.Products {
		steps = append(steps, p.Coef*step(p.Leader)*step(p.Follower))
	}
	if !slices.Contains(steps, 0) {
		g.grain = numeric.Grain(steps)
	}
	for _, v := range own {
		width := v.Upper - v.Lower
		if vertexGrain > 0 {
			width = min(width, reach)
		}
		g.widths = append(g.widths, width)
	}
	return g
}

// partOf is the terms of an expression that hold a follower's variable.
func partOf(block *models.Block, e models.Expr) models.Expr {
	_, terms := linear.Split(e.Terms, block.First)
	terms, _ = linear.Split(terms, block.End)
	from := func(v int) int {
		at, _ := slices.BinarySearchFunc(e.Products, v, func(p models.Product, v int) int { return p.Follower - v })
		return at
	}
	return models.Expr{Terms: terms, Products: e.Products[from(block.First):from(block.End)]}
}

// plus is a + k b, without b's constant.
func plus(a models.Expr, k float64, b models.Expr) models.Expr {
	products := slices.Clone(a.Products)
	for _, p := range b.Products {
		p.Coef *= k
		products = append(products, p)
	}
	return models.Expr{Const: a.Const, Terms: models.MergeTerms(linear.Append(slices.Clone(a.Terms), b.Terms, k)), Products: models.MergeProducts(products)}
}

// tilt gives a follower's objective such that its ties make sign times e greatest, if that can be done and changes anything.
func (r *relaxation) tilt(follower int, e models.Expr, sign float64) (objective models.Expr, tilted bool) {
	block := &r.source.Followers[follower]
	harm, cost := plus(models.Expr{}, sign, partOf(block, e)), partOf(block, block.Objective)
	// The cost is the same at all ties, so any multiple of it may be added. The right one takes the prices out.
	if shifted := plus(harm, -ratio(harm, cost), cost); r.spread(follower, shifted) < r.spread(follower, harm) || len(shifted.Products) < len(harm.Products) {
		harm = shifted
	}
	spread, grain := r.spread(follower, harm), r.grids[follower].grain
	if grain == 0 || spread == 0 || math.IsInf(spread, 0) || pieces.Reacts(r.source, e) {
		return block.Objective, false
	}
	epsilon := math.Pow(10, math.Floor(math.Log10(grain/spread/2))) // a power of ten keeps decimals short
	return plus(block.Objective, -block.Sense.Sign()*epsilon, harm), true
}

// ratio is that of the coefficients of a's first product, or else its first term, in a and in b. It is 0 if b lacks that.
func ratio(a, b models.Expr) float64 {
	if len(a.Products) > 0 {
		first := a.Products[0]
		if i := slices.IndexFunc(b.Products, func(p models.Product) bool { return p.Leader == first.Leader && p.Follower == first.Follower }); i >= 0 {
			return first.Coef / b.Products[i].Coef
		}
	} else if len(a.Terms) > 0 {
		if i := slices.IndexFunc(b.Terms, func(t models.Term) bool { return t.Var == a.Terms[0].Var }); i >= 0 {
			return a.Terms[0].Coef / b.Terms[i].Coef
		}
	}
	return 0
}

// spread is the most by which two answers differ in a follower's part of an expression. It is infinite if that
// depends on a variable that no follower sees.
func (r *relaxation) spread(follower int, e models.Expr) (spread float64) {
	first, widths := r.source.Followers[follower].First, r.grids[follower].widths
	for _, t := range e.Terms {
		spread += math.Abs(t.Coef) * widths[t.Var-first]
	}
	for _, p := range e.Products {
		factor := &r.source.Vars[p.Leader]
		if !r.seen[p.Leader] {
			return math.Inf(1)
		}
		spread += numeric.Times(math.Abs(p.Coef)*max(-factor.Lower, factor.Upper), widths[p.Follower-first])
	}
	return spread
}

// leastDifference is that between any two costs of a follower, or 0 if there is none.
func (r *relaxation) leastDifference() float64 {
	least := math.Inf(1)
	for _, g := range r.grids {
		least = min(least, g.grain)
	}
	return least
}

func (r *relaxation) hasCoupling() bool {
	return slices.ContainsFunc(r.source.Leader.Constraints, func(c models.Constraint) bool { return dependsOnFollowers(r.source, c.Expr) })
}

func (r *relaxation) isPlain() bool { return r.abandoned || !r.tilted && r.copies == nil }

func (r *relaxation) makePlain() { r.abandoned = true }

// tighten adds a copy of each follower whose tie adds to a breach, and reports whether there is a new one.
func (r *relaxation) tighten(relaxed []float64, breaches []breach) bool {
	before := len(r.copies)
	for _, found := range breaches {
		e := r.source.Leader.Constraints[found.row].Expr
		for f := range r.source.Followers {
			part := partOf(&r.source.Followers[f], e)
			if r.abandoned || found.sign*(part.Value(found.point)-part.Value(relaxed)) <= 0 ||
				slices.ContainsFunc(r.copies, func(c followerCopy) bool { return c.follower == f && c.side == found.side }) {
				continue
			}
			if objective, tilted := r.tilt(f, e, found.sign); tilted {
				r.copies = append(r.copies, followerCopy{f, found.side, objective})
			}
		}
	}
	return len(r.copies) > before
}

func (r *relaxation) program() *models.Bilevel {
	if r.isPlain() {
		return r.source
	}
	b := *r.source
	b.Vars, b.Followers, b.Leader.Constraints = slices.Clone(b.Vars), slices.Clone(b.Followers), slices.Clone(b.Leader.Constraints)
	for f := range b.Followers {
		b.Followers[f].Objective = r.objectives[f]
	}
	restated := map[side]int{}
	for _, c := range r.copies {
		original := &r.source.Followers[c.follower]
		offset := len(b.Vars) - original.First
		block := models.Block{
			Label: original.Label, First: len(b.Vars), End: original.End + offset, Sense: original.Sense,
			Objective: moved(original, c.objective, offset), ObjectiveDecl: original.ObjectiveDecl,
		}
		for _, v := range r.source.Vars[original.First:original.End] {
			v.Owner = len(b.Followers)
			b.Vars = append(b.Vars, v)
		}
		for _, row := range original.Constraints {
			row.Expr = moved(original, row.Expr, offset)
			block.Constraints = append(block.Constraints, row)
		}
		b.Followers = append(b.Followers, block)
		if _, found := restated[c.side]; !found {
			restated[c.side], b.Leader.Constraints = len(b.Leader.Constraints), append(b.Leader.Constraints, b.Leader.Constraints[c.row])
		}
		row := &b.Leader.Constraints[restated[c.side]]
		row.Expr = moved(original, row.Expr, offset)
	}
	return &b
}

// moved is the expression with a block's variables so many places later.
func moved(block *models.Block, e models.Expr, offset int) models.Expr {
	move := func(v *int) {
		if *v >= block.First && *v < block.End {
			*v += offset
		}
	}
	e.Terms, e.Products = slices.Clone(e.Terms), slices.Clone(e.Products)
	for i := range e.Terms {
		move(&e.Terms[i].Var)
	}
	for i := range e.Products {
		move(&e.Products[i].Follower)
	}
	e.Terms, e.Products = models.MergeTerms(e.Terms), models.MergeProducts(e.Products)
	return e
}
