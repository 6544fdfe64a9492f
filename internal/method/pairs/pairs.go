// Package pairs searches programs with duals, quadratic terms or games, through their followers' optimality conditions.
// What is convex but for the complementary pairs goes to bilc's own tree, and the rest to SCIP.
package pairs

import (
	"context"
	"errors"
	"math"

	"bilc/internal/analysis"
	"bilc/internal/base/beyond"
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
}{probeWork: 1e9, seekShare: 4, faceDives: 20}

// Method is the search.
type Method struct {
	method.Setting
	// OpenSCIP finds SCIP, or installs it. It is told of the term that calls for it.
	OpenSCIP func(ctx context.Context, term string) (*program.Program, error)

	form   *kkt.Form
	ledger method.Ledger
}

// Accepts implements method.Method. The part need have only its program, which has passed convex.Check.
func (m *Method) Accepts(ctx context.Context, part *analysis.Part) (plan method.Plan, err error) {
	form := kkt.New(part.Program, m.Oracle.Gauge)
	if err := form.Pin(ctx); err != nil {
		return plan, err
	}
	m.form, err = form.Easiest(ctx, tuning.probeWork)
	if err != nil {
		return plan, err
	}
	m.form.Strengthen()
	if term := m.form.NonConvex(); term != nil {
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
	s := quadratic.NewSearch(m.form.Program, keeper{m, ctx})
	s.Memory, s.Pulse = m.Memory, ledger.Spend
	defer func() { ledger.Count(s.Nodes, s.Cuts) }()
	for s.Plant(); !s.Done(); {
		err := s.Dive(ctx)
		if bound := s.Bound(); !math.IsInf(bound, 1) {
			ledger.Raise(bound)
		}
		if err != nil || ledger.Closed() {
			return err
		}
	}
	if math.IsInf(s.Bound(), 1) {
		return method.ErrNoChoice
	}
	return method.TooCoarse
}

// A keeper hands the tree's finds to the ledger.
type keeper struct {
	*Method
	ctx context.Context //nolint:containedctx // it lasts for one search
}

func (k keeper) Cutoff() float64 { return k.ledger.Cutoff() }

func (k keeper) Offer(columns []float64) error {
	_, err := k.ledger.Offer(k.form.Point(columns))
	return err
}

func (k keeper) Endless(columns, ray []float64) error {
	point, err := verify.Certify(k.ctx, k.Oracle, k.Oracle.Gauge.Tidy(k.form.Point(columns)), 0)
	if _, rejected := errors.AsType[*verify.Fault](err); rejected {
		return nil
	} else if err != nil {
		return err
	}
	if holds, err := verify.Ray(k.ctx, k.Oracle, point, k.form.Direction(ray)); !holds {
		return err
	}
	return &method.Proof{Status: models.Unbounded, Reason: "the leader can improve without limit while every follower keeps a best answer"}
}
