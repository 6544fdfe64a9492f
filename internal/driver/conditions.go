package driver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"bilc/backends"
	"bilc/internal/analysis"
	"bilc/internal/base/beyond"
	"bilc/internal/follower/convex"
	"bilc/internal/method"
	"bilc/internal/method/pairs"
	"bilc/internal/mip/program"
	"bilc/internal/mip/setup"
	"bilc/internal/verify"
	"bilc/models"
)

// This file routes the programs that the linear methods can't take: to their followers' optimality conditions.

// eitherWay tries the linear methods, unless the program is beyond them. If they refuse a product of two continuous
// variables, and every follower is continuous, it goes on with the conditions.
func eitherWay[T any](b *models.Bilevel, options Options, job func(*search) (T, error)) (result T, err error) {
	if !beyond.Linear(b) {
		var s *search
		if s, err = newSearch(b, options); err == nil {
			result, err = job(s)
		}
		_, notLinear := errors.AsType[analysis.NotLinear](err)
		if !notLinear || verify.DiscretePart(b) != nil || unsuited(options) != "" {
			return result, err
		}
	}
	s, err := newConditionsSearch(b, options)
	if err != nil {
		return result, err
	}
	return job(s)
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
	if verify.DiscretePart(b) != nil {
		return nil, beyond.Refuse(b, "a model with discrete followers")
	}
	s := blankSearch(b, options)
	s.part, s.oracle, s.conditions = &analysis.Part{Program: b}, s.judge, true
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
