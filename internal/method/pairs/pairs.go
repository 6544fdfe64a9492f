// Package pairs searches programs with duals, quadratic terms or games, through their followers' optimality conditions.
// What is convex but for the complementary pairs goes to bilc's own tree, and the rest to SCIP.
package pairs

import (
	"cmp"
	"context"
	"errors"

	"bilc/internal/analysis"
	"bilc/internal/base/beyond"
	"bilc/internal/base/list"
	"bilc/internal/follower/oracle"
	"bilc/internal/master/kkt"
	"bilc/internal/method"
	"bilc/internal/mip/program"
	"bilc/internal/mip/quadratic"
	"bilc/internal/verify"
	"bilc/models"
)

// The method's tuning.
var tuning = struct {
	// probeWork limits a solve that only seeks to simplify the program.
	probeWork int64
	// Heuristics get one part in seekShare of the work, and a search of one neighbourhood at most faceDives.
	seekShare int64
	faceDives int
	// SCIP first gets glanceNodes on a form of up to glanceSize columns and products, which most need no more than.
	glanceNodes, glanceSize int
	// The compass's steps start from a variable's range, or widestStep times its size, and shrink to finestStep of that.
	widestStep, finestStep float64
	// cutoffRoom keeps a limit on the objective clear of SCIP's tolerances.
	cutoffRoom float64
}{probeWork: 1e9, seekShare: 4, faceDives: 20, glanceNodes: 1000, glanceSize: 100, widestStep: 100, finestStep: 1e-3, cutoffRoom: 0.01}

// Method is the search.
type Method struct {
	method.Setting
	// OpenSCIP finds SCIP, or installs it. It is told of the term that calls for it.
	OpenSCIP func(ctx context.Context, term string) (*program.Program, error)

	form   *kkt.Form
	ledger method.Ledger
	// discrete answers for the discrete followers, and is nil if there are none.
	discrete *oracle.Oracle
}

// Accepts implements method.Method. The part need have only its program, which has passed convex.Check.
func (m *Method) Accepts(ctx context.Context, part *analysis.Part) (plan method.Plan, err error) {
	if linear := verify.DiscretePart(part.Program); linear != nil {
		m.discrete = m.Oracle.For(linear).Fork()
		if err := checkLinks(part.Program); err != nil {
			return plan, err
		}
	}
	form := kkt.New(part.Program, m.Oracle.Gauge)
	if err := form.Pin(ctx); err != nil {
		return plan, err
	}
	m.form, err = form.Easiest(ctx, tuning.probeWork)
	if err != nil {
		return plan, err
	}
	m.form.Strengthen()
	if term := m.form.NonConvex(); term != nil && m.discrete != nil {
		return plan, &models.Refusal{
			Span:    *cmp.Or(term.Span, &part.Program.Leader.Label.Decl.Span),
			Message: m.spell(term) + " is not convex, which can't be solved exactly in a model that has a discrete follower",
			Hint:    "give one of the factors a step and bounds, such as `step 0.01`, or make every follower continuous",
		}
	} else if term != nil {
		return method.Plan{Name: "kkt-global", About: "the followers' optimality conditions, in SCIP, since " + m.spell(term) + " is not convex"}, nil
	}
	return method.Plan{Name: "kkt-convex", About: "the followers' optimality conditions, with branching on complementary pairs and tangents to squares"}, nil
}

// spell names a product of the form, or its one factor that the model has.
func (m *Method) spell(term *models.Monomial) string {
	b := m.Oracle.Program
	if last := len(term.Factors) - 1; term.Factors[last] < len(b.Vars) {
		return beyond.Spell(b, term.Factors)
	} else if term.Factors[0] < len(b.Vars) {
		return b.VarName(term.Factors[0]) + " times a follower's multiplier"
	}
	return "a product of duals"
}

// Run implements method.Method.
func (m *Method) Run(ctx context.Context, ledger method.Ledger) error {
	m.ledger = ledger
	if term := m.form.NonConvex(); term != nil {
		return m.searchGlobally(ctx, term)
	}
	if parts := m.form.Parts(); len(parts) > 1 && m.discrete == nil {
		if err := m.search(ctx, parts); !errors.Is(err, errEndless) && !errors.Is(err, method.TooCoarse) {
			return err
		}
	}
	return m.search(ctx, []quadratic.Part{{Program: m.form.Program, Source: list.Indices(len(m.form.Columns))}})
}
