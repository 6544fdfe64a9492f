package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/pieces"
	"bilc/internal/format/resultfile"
	"bilc/internal/render/chart"
	"bilc/internal/render/summary"
	"bilc/models"
)

// listings gathers the leader's variables and lets that are indexed alike, so that prices stand beside sales.
// Those with prices come first.
func (r *Facts) listings() []*listing {
	b := r.Program
	now, before := resultfile.Entries(b, models.Leader, r.Now.Point), resultfile.Entries(b, models.Leader, r.earlier())
	declared := pieces.DeclaredEnd(b, &b.Leader)
	var listings []*listing
	rowOf, rows, of := map[*listing]map[string]int{}, make([]int, len(now)), make([]*listing, len(now))
	for i, entry := range now {
		decl, index := entry.Label.Decl, entry.Label.Index
		at := slices.IndexFunc(listings, func(l *listing) bool { return slices.Equal(l.sets, decl.Sets) })
		if at < 0 {
			at, listings = len(listings), append(listings, &listing{sets: decl.Sets})
			rowOf[listings[at]] = map[string]int{}
		}
		if len(index) == 0 {
			index = []string{summary.WithUnit(summary.Word(decl), decl.Caption.Unit)}
		}
		l, key := listings[at], strings.Join(index, "\x00")
		if _, seen := rowOf[l][key]; !seen || len(decl.Sets) == 0 {
			rowOf[l][key], l.indices = len(l.indices), append(l.indices, index)
		}
		of[i], rows[i], l.grouping = l, rowOf[l][key], cmp.Or(l.grouping, decl.Grouping)
	}
	prices, nameless := r.prices(), &models.Decl{Name: "value"}
	for i, entry := range now {
		l, decl, isVariable := of[i], entry.Label.Decl, i < declared
		if len(l.sets) == 0 {
			decl = nameless
		}
		if !slices.ContainsFunc(l.figures, func(f *figure) bool { return f.decl == decl }) {
			l.figures = append(l.figures, r.newFigure(decl, len(l.indices)))
		}
		f := l.figures[slices.IndexFunc(l.figures, func(f *figure) bool { return f.decl == decl })]
		f.now[rows[i]], f.isDecision, f.isPrice = entry.Value, f.isDecision || isVariable, f.isPrice || isVariable && prices[i]
		if f.before != nil {
			f.before[rows[i]] = before[i].Value
		}
		f.adds = !f.isPrice && (f.adds || isVariable || r.isQuantity(b.Leader.Lets[i-declared].Expr))
	}
	for _, l := range listings {
		r.addEarnings(l, append(of[:declared:declared], make([]*listing, b.Leader.End-declared)...), rows)
	}
	slices.SortStableFunc(listings, func(x, y *listing) int { return cmp.Compare(y.weight(), x.weight()) })
	return listings
}

func (l *listing) weight() int {
	if slices.ContainsFunc(l.figures, func(f *figure) bool { return f.isPrice }) {
		return len(l.indices)
	}
	return 0
}

// earlier is the start's point, with NaN for what isn't known.
func (r *Facts) earlier() []float64 {
	if r.Before != nil {
		return r.Before.Point
	}
	point := slices.Repeat([]float64{math.NaN()}, len(r.Program.Vars))
	copy(point[:r.Program.Leader.End], r.Start)
	return point
}

// prices marks the leader's variables that followers pay.
func (r *Facts) prices() []bool {
	prices := make([]bool, r.Program.Leader.End)
	for _, follower := range r.Program.Followers {
		for _, p := range follower.Objective.Products {
			prices[p.Leader] = true
		}
	}
	return prices
}

// isQuantity tells a let that counts what followers do, and so adds up, from one that restates a price.
func (r *Facts) isQuantity(e models.Expr) bool {
	return len(e.Products) > 0 || slices.ContainsFunc(e.Terms, func(t models.Term) bool { return t.Var >= r.Program.Leader.End })
}

// addEarnings shares out the objective among a listing's rows: to each price, the terms in the sales that it alone multiplies.
func (r *Facts) addEarnings(l *listing, listingOf []*listing, rowOf []int) {
	objective := r.Program.Leader.Objective
	const several = -1
	priceOf := map[int]int{}
	for _, p := range objective.Products {
		if other, seen := priceOf[p.Follower]; seen && other != p.Leader {
			priceOf[p.Follower] = several
		} else {
			priceOf[p.Follower] = p.Leader
		}
	}
	parts, whole := make([]models.Expr, len(l.indices)), objective.Const == 0 && len(objective.Monomials) == 0
	for _, p := range objective.Products {
		if listingOf[p.Leader] == l {
			parts[rowOf[p.Leader]].Products = append(parts[rowOf[p.Leader]].Products, p)
		}
		whole = whole && listingOf[p.Leader] == l
	}
	if len(l.sets) == 0 || !slices.ContainsFunc(parts, func(e models.Expr) bool { return e.Products != nil }) {
		return
	}
	for _, t := range objective.Terms {
		v, priced := priceOf[t.Var]
		if t.Var < len(listingOf) {
			v, priced = t.Var, true
		}
		if priced && v != several && listingOf[v] == l {
			parts[rowOf[v]].Terms = append(parts[rowOf[v]].Terms, t)
		} else {
			whole = false
		}
	}
	f := r.newFigure(r.objective(), len(parts))
	f.adds, f.sense = true, r.Program.Leader.Sense.Sign()
	if !whole {
		f.heading = "part of " + f.heading
	}
	for i, part := range parts {
		f.now[i] = part.Value(r.Now.Point)
		if r.Before != nil {
			f.before[i] = part.Value(r.Before.Point)
		}
	}
	l.figures = append(l.figures, f)
}

func (r *Facts) decisionTable(l *listing) *table {
	t := r.newTable(l)
	for _, f := range l.figures {
		f.addTo(t, l.spans(), false)
	}
	return t
}

func (r *Facts) decisions(listings []*listing) section {
	s := section{ID: "decisions", Title: "The decision"}
	if r.isPriced() {
		s.Title = "Prices"
	}
	if r.Start != nil {
		s.Lead = "Before is " + r.startName() + ", with this run's data."
	}
	for _, l := range listings {
		if groups := r.subtotals(l); groups != nil {
			s.Tables = append(s.Tables, groups)
		}
		s.Tables = append(s.Tables, r.decisionTable(l))
	}
	bars := chart.Bars{Kinds: []string{"rises", "falls"}}
	for _, m := range r.moves(listings) {
		if share := relative(m.now, m.before); !math.IsNaN(share) && m.figure.isPrice == r.isPriced() {
			bar := chart.Bar{Name: m.name, Value: 100 * share, Earlier: math.NaN()}
			if share < 0 {
				bar.Kind = 1
			}
			if bars.Items == nil {
				bars.Axis = "Change in " + m.figure.heading + " (%)"
			}
			bars.Items = append(bars.Items, bar)
		}
	}
	bars.Things = "Those that change"
	s.draw(bars)
	return s
}

// A move is a change in one of the leader's variables.
type move struct {
	name        string
	figure      *figure
	now, before float64
	effect      float64 // the change in what it earns, or NaN
}

// moves lists the changes, with prices first, and the largest in percent before the rest.
func (r *Facts) moves(listings []*listing) (moves []move) {
	var decisions int
	for _, l := range listings {
		decisions += len(slices.DeleteFunc(slices.Clone(l.figures), func(f *figure) bool { return !f.isDecision }))
	}
	for _, l := range listings {
		earnings := l.figures[len(l.figures)-1]
		for _, f := range l.figures {
			for i := range f.before {
				if !f.isDecision || !(math.Abs(difference(f.now[i], f.before[i])) > 0) || len(l.sets) == 0 && i >= r.scalarVariables() {
					continue
				}
				m := move{l.name(i), f, f.now[i], f.before[i], math.NaN()}
				if decisions > 1 && len(l.sets) > 0 {
					m.name = summary.Phrase(models.Label{Decl: f.decl, Index: l.indices[i]})
				}
				if earnings.sense != 0 && f.isPrice {
					m.effect = difference(earnings.now[i], earnings.before[i])
				}
				moves = append(moves, m)
			}
		}
	}
	size := func(m move) float64 { return math.Abs(m.now-m.before) / math.Abs(m.before) }
	slices.SortStableFunc(moves, func(a, b move) int {
		switch {
		case a.figure.isPrice == b.figure.isPrice:
			return cmp.Compare(size(b), size(a))
		case a.figure.isPrice:
			return -1
		}
		return 1
	})
	return moves
}

// scalarVariables counts those with no index, which come before the lets in their listing.
func (r *Facts) scalarVariables() int {
	return len(slices.DeleteFunc(slices.Clone(r.Program.Vars[:r.Program.Leader.End]), func(v models.Variable) bool { return len(v.Label.Index) > 0 }))
}

const mostMoves = 5

func (m move) amount(x float64) string {
	unit := m.figure.decl.Caption.Unit
	return summary.Amount(cents(brief(x), unit), unit)
}

// movesTable is nil if nothing has moved.
func (r *Facts) movesTable(moves []move) *table {
	if moves == nil {
		return nil
	}
	moves = moves[:min(len(moves), mostMoves)]
	t := newTable(len(moves))
	t.Plain = true
	t.addColumn(column{Heading: moves[0].figure.heading}, func(row int) cell { return cell{Text: moves[row].name} })
	t.addColumn(column{Heading: "before", Numeric: true}, func(row int) cell { return numberCell(moves[row].before, moves[row].amount).in("before") })
	t.addColumn(column{Heading: "now", Numeric: true}, func(row int) cell { return numberCell(moves[row].now, moves[row].amount).in("strong") })
	t.addColumn(column{Heading: "change", Numeric: true}, func(row int) cell { return percentCell(moves[row].now, moves[row].before) })
	if !math.IsNaN(moves[0].effect) {
		t.addColumn(column{r.objectiveName(), "the change in what it earns", true}, func(row int) cell {
			return numberCell(moves[row].effect, r.moneyChange).in(toneOf(r.Program.Leader.Sense.Sign() * moves[row].effect))
		})
	}
	return t
}

func (r *Facts) moneyChange(x float64) string {
	if x > 0 {
		return "+" + r.money(x)
	}
	return r.money(x)
}
