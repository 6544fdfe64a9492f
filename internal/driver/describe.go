package driver

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"bilc/models"
)

// A Plan says what kind of model this is, and how it would be solved.
type Plan struct {
	Class  string // single-level, pricing, linking or lp-follower; a mixture joins them with " + "
	Method string // the one that leads, by its name in a result's stats, such as "menu"
	About  string // that method, in a line
	// Methods lists it and those that run beside it.
	Methods []string
	// Hindrance, unless it is empty, names the one declaration that keeps the model off a much faster method.
	Hindrance string
}

// describe fills in the plan of a search that has its lead.
func (s *search) describe(ctx context.Context, lead *worker, plan *Plan) {
	plan.Method, plan.About = lead.plan.Name, lead.plan.About
	plan.Methods = s.appendMethods(ctx, nil, lead)
	if split, ok := lead.method.(*decomposition); ok {
		plan.Methods = []string{"independent-parts"}
		for _, p := range split.list {
			if !slices.Contains(plan.Methods, p.lead.plan.Name) {
				plan.Methods = p.appendMethods(ctx, plan.Methods, p.lead)
			}
		}
	} else if s.Explain && !lead.entry.special {
		plan.Hindrance = s.hindrance(ctx)
	}
}

func (s *search) appendMethods(ctx context.Context, names []string, lead *worker) []string {
	names = append(names, lead.plan.Name)
	for _, w := range s.besides(lead) {
		if s.Explain && w.accept(ctx) == nil && !slices.Contains(names, w.plan.Name) {
			names = append(names, w.plan.Name)
		}
	}
	return names
}

// hindrance changes one declaration at a time, and looks for a special method that then accepts the model.
func (s *search) hindrance(ctx context.Context) string {
	const mostTried = 12
	tried := 0
	for change, variant := range variants(s.judge.Program) {
		tried++
		trial, err := newSearch(variant, Options{Solver: s.Solver, Threads: s.Threads, Memory: s.Memory})
		if tried > mostTried || ctx.Err() != nil {
			break
		} else if err != nil {
			continue
		}
		trial.grace, trial.methods = s.grace, slices.DeleteFunc(trial.methods, func(e entry) bool { return !e.special })
		if lead, err := trial.nextLead(ctx); err == nil {
			return fmt.Sprintf("%s, a much faster method would apply: %s", change, lead.plan.About)
		}
	}
	return ""
}

// variants yields the program without each of the leader's constraints, and with each variable of a simpler kind.
func variants(b *models.Bilevel) iter.Seq2[string, *models.Bilevel] {
	return func(yield func(string, *models.Bilevel) bool) {
		seen := map[*models.Decl]bool{}
		for _, c := range b.Leader.Constraints {
			if decl := c.Label.Decl; !seen[decl] {
				variant := *b
				seen[decl] = true
				variant.Leader.Constraints = slices.DeleteFunc(slices.Clone(b.Leader.Constraints), func(c models.Constraint) bool { return c.Label.Decl == decl })
				if !yield("without the constraint "+decl.Name, &variant) {
					return
				}
			}
		}
		for _, v := range b.Vars {
			if decl := v.Label.Decl; !seen[decl] && v.Lower == 0 && (v.Step == 1 && v.Upper > 1 || v.Step == 0 && v.Upper == 1) {
				seen[decl] = true
				if !yield(fmt.Sprintf("if %s were binary", decl.Name), withBinary(b, decl)) {
					return
				}
			}
		}
	}
}

func withBinary(b *models.Bilevel, decl *models.Decl) *models.Bilevel {
	variant := *b
	variant.Vars = slices.Clone(b.Vars)
	for v := range variant.Vars {
		if variable := &variant.Vars[v]; variable.Label.Decl == decl {
			variable.Lower, variable.Upper, variable.Step = 0, 1, 1
		}
	}
	return &variant
}
