package listing

import (
	"context"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

// A piece is some of a follower's variables and rows, which share none with the rest.
type piece struct {
	menu.Follower
	*Reading
	index       int
	follower    *analysis.Follower
	private     []int
	mostOptions int
	// rows have no link, and links have.
	rows, links []*models.Constraint
}

func (p *piece) first() int { return p.follower.First }

func (p *piece) cost(v int) menu.Affine {
	cost := p.follower.Cost[v-p.first()]
	return menu.Affine{Const: cost.Const, Terms: cost.Terms}
}

// eachOwn visits the follower's variables in a row, some perhaps twice.
func eachOwn(f *analysis.Follower, c *models.Constraint, visit func(j int)) {
	linear.EachVariable(c.Expr, func(v int) {
		if v >= f.First {
			visit(v - f.First)
		}
	})
}

// split returns those pieces of a follower that have offers.
func (r *Reading) split(index int) []*piece {
	f := &r.Part.Followers[index]
	parent, linked := list.Indices(f.End-f.First), make([]bool, f.End-f.First)
	root := func(j int) int {
		for ; parent[j] != j; j = parent[j] {
			parent[j] = parent[parent[j]]
		}
		return j
	}
	anchors := slices.Repeat([]int{-1}, len(f.Constraints))
	for i := range f.Constraints {
		c := &f.Constraints[i]
		eachOwn(f, c, func(j int) {
			if anchors[i] >= 0 {
				parent[root(j)] = root(anchors[i])
			}
			anchors[i], linked[j] = j, linked[j] || hasLink(f, c)
		})
	}
	pieces := make([]*piece, len(parent))
	for j := range parent {
		if pieces[root(j)] == nil {
			pieces[root(j)] = &piece{Reading: r, index: index, follower: f}
		}
		if p := pieces[root(j)]; f.Priced(j) || r.Part.Visible[f.First+j] || linked[j] {
			p.addOffer(f.First + j)
		} else {
			p.private = append(p.private, f.First+j)
		}
	}
	for i, anchor := range anchors {
		if anchor < 0 {
			continue
		}
		if p, c := pieces[root(anchor)], &f.Constraints[i]; hasLink(f, c) {
			p.links = append(p.links, c)
		} else {
			p.rows = append(p.rows, c)
		}
	}
	return slices.DeleteFunc(pieces, func(p *piece) bool { return p == nil || len(p.Offers) == 0 })
}

func hasLink(f *analysis.Follower, c *models.Constraint) bool {
	return len(c.Expr.Products) > 0 || len(c.Expr.Terms) > 0 && c.Expr.Terms[0].Var < f.First
}

func (p *piece) addOffer(v int) {
	p.Offers = append(p.Offers, menu.Offer{Var: v, Cost: p.cost(v), Gain: p.gains[v], Uses: p.uses[v]})
}

// list fills in the options.
func (p *piece) list(ctx context.Context) error {
	p.findPrices()
	p.mostOptions = p.limits.Options
	p.Name, p.Margin = p.follower.Label.String(), p.Part.Margin
	if p.Margin > 0 && slices.ContainsFunc(p.Offers, func(o menu.Offer) bool { return !p.Part.Visible[o.Var] }) {
		return method.ErrUnsuited // menus hold every two options apart by the margin
	}
	for _, link := range p.follower.Links {
		if p.Steps[link] == 0 || !p.Box[link].Bounded() {
			return method.ErrUnsuited
		}
	}
	if roads := p.asRoads(); roads != nil {
		return roads.list(ctx)
	}
	return p.enumerate(ctx)
}

func (p *piece) findPrices() {
	add := func(terms []models.Term) {
		for _, t := range terms {
			p.Prices = append(p.Prices, t.Var)
		}
	}
	for _, offer := range p.Offers {
		add(offer.Cost.Terms)
		add(offer.Gain.Terms)
		for _, use := range offer.Uses {
			add(use.Terms)
		}
	}
	for _, c := range p.links {
		linear.EachVariable(c.Expr, func(v int) {
			if v < len(p.Box) {
				p.Prices = append(p.Prices, v)
			}
		})
	}
	p.Prices = list.Union(p.Prices)
}

// takes reads the offers from values of the follower's variables.
func (p *piece) takes(values []float64) (takes []menu.Take) {
	for k, offer := range p.Offers {
		if amount := values[offer.Var-p.first()]; amount != 0 {
			takes = append(takes, menu.Take{Offer: k, Amount: amount})
		}
	}
	return takes
}

// add lists the option with these values of the offers, if it is ever available. Its private variables have a cost with parts of that size.
func (p *piece) add(values []float64, cost, size float64) error {
	if len(p.Options) >= p.mostOptions || p.listed.Add(optionBytes) > p.limits.Memory {
		return errTooLong
	}
	var needs []menu.Condition
	for _, c := range p.links {
		for _, side := range []struct{ sign, limit float64 }{{1, c.Upper}, {-1, -c.Lower}} {
			if math.IsInf(side.limit, 1) {
				continue
			}
			switch need := p.condition(c.Expr, values, side.sign, side.limit); {
			case need.Grain == 0:
				return method.ErrUnsuited
			case need.Never(p.Box):
				return nil
			case !need.Always(p.Box):
				needs = append(needs, need)
			}
		}
	}
	p.Options = append(p.Options, p.Compose(p.takes(values), needs, cost, size))
	p.oracle.Work.Add(int64(300 + 50*len(p.links)))
	return nil
}

// condition is what a row, sign times e <= limit, asks of the links at these values. Its grain is 0 if it has too many digits.
func (p *piece) condition(e models.Expr, values []float64, sign, limit float64) menu.Condition {
	links, own := linear.Split(e.Terms, p.first())
	terms := linear.Times(links, sign)
	for _, product := range e.Products {
		if value := values[product.Follower-p.first()]; value != 0 {
			terms = append(terms, linear.Term(sign*product.Coef*value, product.Leader))
		}
	}
	terms = models.MergeTerms(terms)
	size := math.Abs(limit)
	for _, t := range own {
		part := sign * t.Coef * values[t.Var-p.first()]
		limit, size = limit-part, size+math.Abs(part)
	}
	grain := numeric.Grain(list.Map(terms, func(t models.Term) float64 { return t.Coef * p.Steps[t.Var] }))
	if len(terms) == 0 {
		grain = max(size, math.SmallestNonzeroFloat32)
	}
	for _, t := range terms {
		size += math.Abs(t.Coef) * max(-p.Box[t.Var].Lower, p.Box[t.Var].Upper)
	}
	if grain < numeric.Tie*size {
		return menu.Condition{}
	}
	// A limit that round-off has left just short of a multiple of the grain reaches it.
	count := math.Round(limit / grain)
	if menu.Exceeds(count*grain-limit, size/2) {
		count--
	}
	return menu.Condition{Terms: terms, Limit: numeric.Multiple(count, grain), Grain: grain}
}
