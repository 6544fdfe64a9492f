package driver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/base/beyond"
	"bilc/internal/base/memory"
	"bilc/internal/follower/convex"
	"bilc/internal/method"
	"bilc/internal/method/pairs"
	"bilc/internal/mip/program"
	"bilc/internal/mip/setup"
	"bilc/internal/verify"
	"bilc/models"
)

// This file routes the programs that the linear methods can't take: to their followers' optimality conditions.

// needsConditions reports whether the linear methods have refused a product of two continuous variables that these can take.
func needsConditions(b *models.Bilevel, options Options, err error) bool {
	_, notLinear := errors.AsType[analysis.NotLinear](err)
	return notLinear && verify.DiscretePart(b) == nil && unsuited(options) == ""
}

func solveByConditions(ctx context.Context, b *models.Bilevel, options Options) (*models.Result, error) {
	s, err := newConditionsSearch(b, options)
	if err != nil {
		return nil, err
	}
	s.stats.Algorithm, s.stats.Solver = string(Auto), "none"
	return s.solve(ctx, func(ctx context.Context) error {
		lead, err := s.leadByConditions(ctx)
		if err != nil {
			return err
		}
		err = s.runStage(ctx, lead)
		if stall, stalled := errors.AsType[method.Stall](err); stalled {
			s.stall, err = string(stall), nil
		}
		return err
	})
}

func describeConditions(ctx context.Context, b *models.Bilevel, options Options) (Plan, error) {
	s, err := newConditionsSearch(b, options)
	if err != nil {
		return Plan{}, err
	}
	lead, err := s.leadByConditions(ctx)
	if proven, ok := errors.AsType[*method.Proof](err); ok {
		return Plan{Class: "convex-follower", Method: "none", About: fmt.Sprintf("the model is %s: %s", proven.Status, proven.Reason)}, nil
	} else if err != nil {
		return Plan{}, err
	}
	plan := Plan{Class: "convex-follower", Method: lead.plan.Name, About: lead.plan.About, Methods: []string{lead.plan.Name}}
	if len(b.Followers) == 0 {
		plan.Class = "single-level"
	}
	return plan, nil
}

func (s *search) leadByConditions(ctx context.Context) (*worker, error) {
	b := s.part.Program
	for v := range b.Vars {
		if b.Vars[v].Lower > b.Vars[v].Upper {
			return nil, &method.Proof{Status: models.Infeasible, Reason: b.VarName(v) + " has no value within its bounds"}
		}
	}
	return s.nextLead(ctx)
}

// unsuited names an option that only the linear methods have.
func unsuited(options Options) string {
	switch {
	case cmp.Or(options.Algorithm, Auto) != Auto:
		return "--algorithm " + string(options.Algorithm)
	case options.Margin > 0:
		return "--margin"
	case options.Masters:
		return "a search by masters"
	}
	return ""
}

func newConditionsSearch(b *models.Bilevel, options Options) (*search, error) {
	if err := convex.Check(b); err != nil {
		return nil, err
	}
	if option := unsuited(options); option != "" {
		refusal, _ := errors.AsType[*models.Refusal](beyond.Refuse(b, option))
		refusal.Hint = "solve without it"
		return nil, refusal
	}
	options.Algorithm, options.Threads, options.Memory = Auto, cmp.Or(options.Threads, runtime.GOMAXPROCS(0)), cmp.Or(options.Memory, memory.Limit())
	s := &search{Options: options, record: newRecord(b, options), part: &analysis.Part{Program: b}}
	s.oracle = s.judge
	s.typical /= 100 // the parts of a square cancel, and may leave far less than any of them
	s.methods = []entry{{name: "pairs", make: func(setting method.Setting) method.Method {
		return &pairs.Method{Setting: setting, OpenSCIP: s.openSCIP}
	}}}
	return s, nil
}

func (s *search) openSCIP(ctx context.Context, term string) (*program.Program, error) {
	scip, err := setup.SCIP(ctx, cmp.Or(s.Notices, io.Discard), setup.MayInstall())
	if err != nil && ctx.Err() == nil {
		return nil, &backends.Failure{Err: fmt.Errorf("this model needs the solver SCIP, because %s is not convex, but %w", term, err)}
	} else if err != nil {
		return nil, ctx.Err()
	}
	s.stats.Solver = scip.Name()
	return scip, nil
}
