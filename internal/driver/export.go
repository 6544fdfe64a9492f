package driver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"bilc/internal/base/numeric"
	"bilc/internal/reform"
	"bilc/models"
)

// maxExactCuts is the most value cuts that an exact MIP is given for one follower.
const maxExactCuts = 20000

// Relaxation is the first master of the thesis's loop: A1's if the options say so, and else A0's.
// Its optimum is a bound on the program's.
func Relaxation(ctx context.Context, b *models.Bilevel, options Options) (*models.MIP, error) {
	s, err := newSearch(b, options)
	if err != nil {
		return nil, err
	}
	master, err := s.newMaster(ctx, false)
	if err != nil {
		return exported(b, err)
	}
	return &master.MIP, master.AddFirstCuts(ctx, advisor{s}, s.Algorithm == A1)
}

// Exact is one MIP whose optimum is the program's. It gives a *models.Refusal where none is known, or
// where it would be too large.
func Exact(ctx context.Context, b *models.Bilevel, options Options) (*models.MIP, error) {
	s, err := newSearch(b, options)
	if err != nil {
		return nil, err
	}
	if shop, err := s.openShop(ctx, exportMenuLimit); err != nil {
		return nil, err
	} else if shop != nil && isListed(shop.Market) {
		return &reform.NewMenuMIP(shop).MIP, nil
	}
	master, err := s.newMaster(ctx, true)
	if err != nil {
		return exported(b, err)
	}
	for f := range s.problem.Followers {
		if err := s.addAllCuts(ctx, master, f); err != nil {
			return exported(b, err)
		}
	}
	if err := master.CloseDisjunctions(ctx, advisor{s}); err != nil {
		return exported(b, err)
	}
	return &master.MIP, nil
}

// exported handles a failure to build a master. A program with no point at all becomes a MIP with none.
func exported(b *models.Bilevel, err error) (*models.MIP, error) {
	if !errors.Is(err, reform.ErrEmpty) {
		return nil, err
	}
	mip := &models.MIP{Name: b.Name, Sense: b.Leader.Sense, Comment: []string{"The model is infeasible, and so is this."}}
	mip.AddRow(models.Row{Name: "impossible", Lower: 1, Upper: math.Inf(1)})
	return mip, nil
}

// addAllCuts adds the value cut of every bundle that the follower might prefer.
func (s *search) addAllCuts(ctx context.Context, master *reform.Master, follower int) error {
	f := &s.problem.Followers[follower]
	refuse := func(why string) error { return noExactMIP(f, why) }
	if f.ByDuality {
		return nil
	}
	if len(f.Links) > 0 {
		return s.addLinkedCuts(ctx, master, follower)
	}
	cost, ceiling := s.problem.AllCuts(follower)
	task := s.poseWith(follower, cost)
	for j, v := range s.problem.Program.Vars[f.First:f.End] {
		if task.Distinct[j] = f.Priced(j); f.Priced(j) && v.Step == 0 {
			return refuse("pays for the continuous " + v.Label.String())
		}
	}
	best, err := task.Best(ctx)
	switch {
	case err != nil:
		return err
	case math.IsInf(best.Cost, 1) || best.Values == nil && !f.HasPrices():
		return reform.ErrEmpty
	case best.Values == nil:
		return refuse("may buy without limit")
	}
	answers, err := task.Within(ctx, ceiling-best.Cost+numeric.Tie*math.Abs(ceiling), maxExactCuts+1)
	if len(answers) > maxExactCuts {
		return refuse(fmt.Sprintf("has over %d choices of priced items, and each needs a row", maxExactCuts))
	}
	if f.Reserve != nil {
		master.AddValueCut(follower, f.Reserve)
	}
	for _, answer := range answers {
		master.AddValueCut(follower, answer.Values)
	}
	return err
}
