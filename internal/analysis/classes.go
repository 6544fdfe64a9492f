package analysis

import (
	"fmt"
	"slices"
	"strings"

	"bilc/internal/base/linear"
	"bilc/internal/base/pieces"
	"bilc/models"
)

// A Class says how a follower's optimality can be enforced. Each follower takes the first that fits.
type Class int

const (
	// LPFollower has only continuous variables, and no product in its rows.
	LPFollower Class = iota
	// Pricing has no links.
	Pricing
	// Linking has only links that are discrete and bounded.
	Linking
)

func (c Class) String() string { return [...]string{"lp-follower", "pricing", "linking"}[c] }

// ClassName names the program's class. A mixture joins its classes with " + ".
func (p *Part) ClassName() string {
	var names []string
	for _, class := range []Class{Pricing, Linking, LPFollower} {
		if p.Some(func(f *Follower) bool { return f.Class == class }) {
			names = append(names, class.String())
		}
	}
	if len(names) == 0 {
		return "single-level"
	}
	return strings.Join(names, " + ")
}

func (p *Part) classify(f *Follower) error {
	vars := p.Program.Vars
	discrete := slices.ContainsFunc(vars[f.First:f.End], func(v models.Variable) bool { return v.Step != 0 })
	switch {
	case !discrete && !f.Bilinear() && f.End > f.First:
		f.Class = LPFollower
	case len(f.Links) == 0:
		f.Class = Pricing
	default:
		f.Class = Linking
	}
	for _, link := range f.Links {
		if f.Class == Linking && vars[link].Step == 0 {
			return RefuseLink(p.Program, f.Block, link, f.LinkSpan(link))
		}
	}
	return nil
}

// RefuseLink says why a continuous variable of the leader's can't be in a follower's constraint.
func RefuseLink(b *models.Bilevel, f *models.Block, link int, span models.Span) error {
	pieces.EachSource(b, link, func(source int) {
		if b.Vars[source].Step == 0 {
			link = source
		}
	})
	refusal := &models.Refusal{
		Span:    span,
		Message: fmt.Sprintf("the continuous variable %s is in a constraint of %s, ", b.VarName(link), f.Label),
		Hint:    fmt.Sprintf("give %s a step and bounds, such as `step 0.01`", b.Vars[link].Label.Decl.Name),
	}
	whole := slices.IndexFunc(b.Vars[f.First:f.End], func(v models.Variable) bool { return v.Step != 0 })
	if whole < 0 {
		refusal.Message += "where it multiplies a variable or stands beside such a product"
		return NotLinear{refusal}
	}
	refusal.Message += "which has whole-number variables, so the leader may have no best choice at all"
	if pieces.IsHelper(b.Vars[f.First+whole].Label) {
		refusal.Hint += "; " + pieces.WhyDiscrete(b, f.First+whole)
	}
	return refusal
}

// LinkSpan is the place of the first of the follower's constraints, or of its term, that holds the link.
func (f *Follower) LinkSpan(link int) models.Span {
	for _, c := range f.Constraints {
		for _, product := range c.Expr.Products {
			if product.Leader == link && product.Span != nil {
				return *product.Span
			}
		}
		holds := false
		linear.EachVariable(c.Expr, func(v int) { holds = holds || v == link })
		if holds {
			return c.Label.Decl.Span
		}
	}
	return f.Label.Decl.Span
}

func (p *Part) checkMargin() error {
	for i := range p.Followers {
		f := &p.Followers[i]
		if len(f.Links) > 0 {
			return &models.Refusal{
				Span:    f.LinkSpan(f.Links[0]),
				Message: fmt.Sprintf("a margin needs the pricing class, but the leader's %s is in a constraint of %s", p.Program.VarName(f.Links[0]), f.Label),
				Hint:    "solve without --margin",
			}
		}
		for v := f.First; v < f.End; v++ {
			if variable := p.Program.Vars[v]; p.Visible[v] && variable.Step == 0 {
				return &models.Refusal{
					Span:    variable.Label.Decl.Span,
					Message: fmt.Sprintf("a margin needs whole quantities, but the leader uses %s, which is continuous", p.Program.VarName(v)),
					Hint:    fmt.Sprintf("make %s `integer` or give it a step, or solve without --margin", variable.Label.Decl.Name),
				}
			}
		}
	}
	return nil
}
