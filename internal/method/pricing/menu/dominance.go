package menu

import (
	"cmp"
	"math"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/models"
)

// shortMenu is the length up to which all pairs of options are compared. In a longer one, an option is only compared
// with those that have no price but its own.
const shortMenu = 48

// An Editor shortens menus and appraises their options. It serves one goroutine.
type Editor struct {
	market *Market
	// box is the market's, but while an option is looked at.
	box         Box
	lead, other Affine
	kinks       []kink
	binding     []limit
	terms       []models.Term
	// thorough compares all pairs of options, however long the menu.
	thorough bool
	// Work counts steps of about a nanosecond.
	Work int64
}

// NewEditor makes an editor for the market, as its box now is.
func NewEditor(m *Market) *Editor { return &Editor{market: m, box: slices.Clone(m.Box)} }

// Prune drops each option that another makes needless throughout the box.
func (e *Editor) Prune(f *Follower) {
	// An option that dominates another is no dearer at the lowest prices.
	type entry struct {
		place  int
		lowest float64
		mask   uint64
	}
	order := make([]entry, len(f.Options))
	for i := range f.Options {
		order[i] = entry{i, f.Options[i].Cost.Const, f.Options[i].Mask}
		for _, t := range f.Options[i].Cost.Terms {
			order[i].lowest += t.Coef * numeric.Finite(e.box[t.Var].Lower)
		}
	}
	slices.SortStableFunc(order, func(a, b entry) int { return cmp.Compare(a.lowest, b.lowest) })
	var kept []entry
	dominates := func(a, b entry) bool {
		return (len(kept) <= shortMenu || a.mask&^b.mask == 0) && e.dominates(f, &f.Options[a.place], &f.Options[b.place])
	}
	for _, next := range order {
		e.Work += int64(100 + 2*len(kept))
		if slices.ContainsFunc(kept, func(known entry) bool { return dominates(known, next) }) {
			continue
		}
		size := f.Options[next.place].Size + math.Abs(next.lowest)
		for i := len(kept) - 1; i >= 0 && !Exceeds(next.lowest-kept[i].lowest, size); i-- {
			if dominates(next, kept[i]) {
				kept = slices.Delete(kept, i, i+1)
			}
		}
		kept = append(kept, next)
	}
	options := make([]Option, len(kept))
	for i, known := range kept {
		options[i] = f.Options[known.place]
	}
	f.Options = options
}

// dominates reports whether the rival is always cheaper than the option, or else ties only where the leader likes it as well.
func (e *Editor) dominates(f *Follower, rival, o *Option) bool {
	e.Work += 40
	e.lead.SetDifference(o.Cost, rival.Cost)
	least, size := e.lead.Least(e.box)
	size += o.Size + rival.Size
	if Exceeds(f.Margin-least, size) || !o.Implies(rival, e.box) {
		return false
	}
	if f.Margin > 0 || Exceeds(least, size) {
		return true
	}
	for _, t := range e.lead.Terms {
		e.box[t.Var] = numeric.Point(End(e.box[t.Var], -t.Coef))
	}
	asGood := e.noMore(o.Gain, rival.Gain)
	for i := 0; asGood && i < len(rival.Uses); i++ {
		own, _ := o.Use(rival.Uses[i].Rule)
		asGood = e.noMore(rival.Uses[i].Affine, own)
	}
	for i := 0; asGood && i < len(o.Uses); i++ {
		theirs, _ := rival.Use(o.Uses[i].Rule)
		asGood = e.noMore(theirs, o.Uses[i].Affine)
	}
	for _, t := range e.lead.Terms {
		e.box[t.Var] = e.market.Box[t.Var]
	}
	return asGood
}

// noMore reports whether a <= b throughout the box.
func (e *Editor) noMore(a, b Affine) bool {
	e.other.SetDifference(b, a)
	least, size := e.other.Least(e.box)
	return !Exceeds(-least, size)
}

// Use is the option's share in a rule, and whether it has one.
func (o *Option) Use(rule int) (Affine, bool) {
	for i := range o.Uses {
		if o.Uses[i].Rule == rule {
			return o.Uses[i].Affine, true
		}
	}
	return Affine{}, false
}

// eachRival visits, for each rival that the option must beat, the amount that must not be positive, and the size of its constant.
func (e *Editor) eachRival(f *Follower, o *Option, visit func(lead Affine, size float64)) {
	e.Work += int64(2 * len(f.Options))
	for i := range f.Options {
		rival := &f.Options[i]
		if len(f.Options) > shortMenu && !e.thorough && rival.Mask&^o.Mask != 0 || rival == o || !o.Implies(rival, e.box) {
			continue
		}
		e.Work += 60
		e.lead.SetDifference(o.Cost, rival.Cost)
		e.lead.Const += f.Margin
		visit(e.lead, o.Size+rival.Size+f.Margin)
	}
}

// root is where lead is 0 along one of its terms, with the other variables as favourable as the box allows.
func (e *Editor) root(lead Affine, size float64, term int) float64 {
	rest := lead.Const
	for i, t := range lead.Terms {
		if i != term {
			part := t.Coef * End(e.box[t.Var], -t.Coef)
			rest, size = rest+part, size+math.Abs(part)
		}
	}
	return 0 - Clean(rest, size)/lead.Terms[term].Coef
}

// RaiseCeilings raises each of the follower's prices in tops to a value from which on it gains nothing by an option that
// holds it: +Inf if there is none.
func (e *Editor) RaiseCeilings(f *Follower, tops []float64) {
	raise := func(terms []models.Term, o *Option) {
		for _, t := range terms {
			if o.Cost.Coef(t.Var) <= 0 {
				tops[t.Var] = math.Inf(1)
			}
		}
	}
	for k := 0; f.Long != nil && k < len(f.Offers); k++ {
		e.raiseLong(f, k, tops)
	}
	var ceilings []float64
	for i := range f.Options {
		o := &f.Options[i]
		raise(o.Cost.Terms, o)
		raise(o.Gain.Terms, o)
		for _, use := range o.Uses {
			raise(use.Terms, o)
		}
		for _, need := range o.Needs {
			raise(need.Terms, &Option{})
		}
		ceilings = ceilings[:0]
		for range o.Cost.Terms {
			ceilings = append(ceilings, math.Inf(1))
		}
		e.eachRival(f, o, func(lead Affine, size float64) {
			lead.Const -= 2 * f.Margin // the rival is to win by the margin
			k := 0
			for j, t := range lead.Terms {
				for k < len(o.Cost.Terms) && o.Cost.Terms[k].Var < t.Var {
					k++
				}
				if t.Coef > 0 && k < len(o.Cost.Terms) && o.Cost.Terms[k].Var == t.Var {
					ceilings[k] = min(ceilings[k], e.root(lead, size, j))
				}
			}
		})
		for k, t := range o.Cost.Terms {
			tops[t.Var] = max(tops[t.Var], ceilings[k])
		}
	}
}

// raiseLong raises the prices of an offer on a long menu to where it costs all that its weight can save.
func (e *Editor) raiseLong(f *Follower, k int, tops []float64) {
	most := f.Long.Need
	for _, weight := range f.Long.Weights {
		most -= min(0, weight)
	}
	cost, saved := f.Offers[k].Cost, f.Long.Private.MostSaved(f.Long.Weights[k], most)
	for j, t := range cost.Terms {
		tops[t.Var] = max(tops[t.Var], e.root(Affine{cost.Const - saved, cost.Terms}, math.Abs(cost.Const)+saved, j))
	}
}
