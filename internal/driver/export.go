package driver

import (
	"context"
	"errors"
	"math"

	"bilc/internal/analysis"
	"bilc/internal/master"
	"bilc/internal/method"
	"bilc/internal/method/loop"
	"bilc/internal/method/pricing"
	"bilc/models"
)

// Relaxation is the first master of the thesis's loop: A1's if the options say so, and else A0's.
// Its optimum is a bound on the program's.
func Relaxation(ctx context.Context, b *models.Bilevel, options Options) (*models.MIP, error) {
	options.Masters = true
	s, err := newSearch(b, options)
	if err != nil {
		return nil, err
	}
	m, err := s.newMaster(ctx, master.Search)
	if err != nil {
		return exported(b, err)
	}
	return &m.MIP, m.AddFirstCuts(ctx, s.oracle, s.Algorithm == A1)
}

// Exact is one MIP whose optimum is the program's. It gives a *models.Refusal where none is known, or
// where it would be too large.
func Exact(ctx context.Context, b *models.Bilevel, options Options) (*models.MIP, error) {
	options.Masters = true
	s, err := newSearch(b, options)
	if err != nil {
		return nil, err
	}
	if mip, err := pricing.Exact(ctx, s.part, s.oracle, s.Memory); !errors.Is(err, method.ErrUnsuited) {
		return mip, err
	}
	m, err := s.newMaster(ctx, master.Export)
	if err == nil {
		err = m.Complete(ctx, s.oracle)
	}
	if err != nil {
		return exported(b, err)
	}
	return &m.MIP, nil
}

func (s *search) newMaster(ctx context.Context, use master.Use) (*master.Master, error) {
	if s.Algorithm != Auto {
		return loop.BaselineMaster(ctx, s.part, s.oracle, s.Algorithm)
	}
	return master.New(ctx, s.part, s.oracle, use)
}

// exported handles a failure to build a master. A program with no point at all becomes a MIP with none.
func exported(b *models.Bilevel, err error) (*models.MIP, error) {
	if !errors.Is(err, analysis.ErrEmpty) {
		return nil, err
	}
	mip := &models.MIP{Name: b.Name, Sense: b.Leader.Sense, Comment: []string{"The model is infeasible, and so is this."}}
	mip.AddRow(models.Row{Name: "impossible", Lower: 1, Upper: math.Inf(1)})
	return mip, nil
}
