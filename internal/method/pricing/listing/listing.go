// Package listing reads a part of a program as a market of menus.
//
// A follower's offers are its variables that have a price, that the leader uses, or that share a row with a link.
// An option is a value for each. The other variables are private, and count only by what they cost.
package listing

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/base/parallel"
	"bilc/internal/follower/oracle"
	"bilc/internal/method"
	"bilc/internal/method/pricing/menu"
	"bilc/models"
)

// Limits bound the effort of a listing.
type Limits struct {
	// Options is the most that are looked at for one menu, and Knapsack the same for one that a knapsack can stand for.
	Options, Knapsack int
	// Memory is the bytes that all may take.
	Memory  int64
	Threads int
}

// optionBytes is about what an option takes.
const optionBytes = 250

// A Reading is a part seen as a market.
type Reading struct {
	*menu.Market
	// Part is a copy, whose box is the market's.
	Part *analysis.Part

	oracle *oracle.Oracle
	limits Limits
	// own has the bounds of each follower's variable in its own problem.
	own []numeric.Interval
	// gains and uses have those of a unit of each follower's variable.
	gains []menu.Affine
	uses  [][]menu.Use
	// pieces has one entry for each of the market's followers.
	pieces []*piece
	listed atomic.Int64
}

// errTooLong says that a menu has more options than the limits allow.
var errTooLong = errors.New("the menu is too long")

// Read lists the menus. The error is method.ErrUnsuited if the part has none, and may be analysis.ErrEmpty.
func Read(ctx context.Context, part *analysis.Part, o *oracle.Oracle, limits Limits) (*Reading, error) {
	if !part.Some((*analysis.Follower).HasPrices) {
		return nil, method.ErrUnsuited
	}
	r := &Reading{Market: &menu.Market{}, Part: part.Clone(), oracle: o, limits: limits}
	r.readVariables()
	if !r.Part.Propagate(nil) {
		return nil, method.ErrUnsuited
	}
	r.readLeader()
	for f := range r.Part.Followers {
		r.pieces = append(r.pieces, r.split(f)...)
	}
	r.Followers = list.Map(r.pieces, func(p *piece) *menu.Follower { return &p.Follower })
	err := r.edit(ctx, func(e *menu.Editor, p *piece) error {
		err := p.list(ctx)
		e.Prune(&p.Follower)
		return err
	})
	if errors.Is(err, errTooLong) {
		err = method.ErrUnsuited
	}
	if err == nil {
		err = r.boundPrices(ctx)
	}
	if err == nil && r.DropSlackRules() {
		err = r.edit(ctx, func(e *menu.Editor, p *piece) error { e.Prune(&p.Follower); return nil })
	}
	return r, err
}

// Appraise gives each option its caps and its worth.
func (r *Reading) Appraise(ctx context.Context) error {
	return r.edit(ctx, func(e *menu.Editor, p *piece) error { e.Appraise(&p.Follower); return nil })
}

// readVariables gives the flows of networks their steps, where there are few.
func (r *Reading) readVariables() {
	declared := r.Part.Program.Vars
	r.Part.Discretize(analysis.FewSteps)
	for v, variable := range r.Part.Program.Vars {
		r.own = append(r.own, numeric.Interval{Lower: variable.Lower, Upper: variable.Upper})
		if variable.Step != declared[v].Step {
			r.own[v] = r.Part.Box[v]
		}
		if variable.Owner == models.Leader {
			r.Steps = append(r.Steps, variable.Step)
		}
	}
	r.Box, r.Name = r.Part.Box[:len(r.Steps)], r.Part.Program.VarName
}

func (r *Reading) readLeader() {
	leader := &r.Part.Program.Leader
	r.gains, r.uses = make([]menu.Affine, len(r.own)), make([][]menu.Use, len(r.own))
	sign := -leader.Sense.Sign()
	r.Gain = menu.Affine{Const: sign * leader.Objective.Const}
	r.Gain.Terms = r.share(leader.Objective, sign, func(v int) *menu.Affine { return &r.gains[v] })
	for _, c := range leader.Constraints {
		span := r.Part.Range(c.Expr)
		for _, side := range []struct{ sign, limit, most float64 }{{1, c.Upper, span.Upper}, {-1, -c.Lower, -span.Lower}} {
			// What the box says of a follower's variable may follow from this very row.
			onSales := len(c.Expr.Products) > 0 || len(c.Expr.Terms) > 0 && c.Expr.Terms[len(c.Expr.Terms)-1].Var >= leader.End
			if math.IsInf(side.limit, 1) || !onSales && side.most <= side.limit {
				continue
			}
			index := len(r.Rules)
			terms := r.share(c.Expr, side.sign, func(v int) *menu.Affine {
				if last := len(r.uses[v]) - 1; last < 0 || r.uses[v][last].Rule != index {
					r.uses[v] = append(r.uses[v], menu.Use{Rule: index})
				}
				return &r.uses[v][len(r.uses[v])-1].Affine
			})
			r.Rules = append(r.Rules, menu.Rule{Name: c.Label.String(), Terms: terms, Limit: side.limit, OnSales: onSales, OnPayments: len(c.Expr.Products) > 0})
		}
	}
}

// share hands each follower's variable its part of a multiple of an expression, and returns the leader's own terms.
func (r *Reading) share(e models.Expr, factor float64, partOf func(v int) *menu.Affine) []models.Term {
	own, others := linear.Split(e.Terms, len(r.Box))
	for _, t := range others {
		partOf(t.Var).Const = factor * t.Coef
	}
	for _, product := range e.Products {
		part := partOf(product.Follower)
		part.Terms = append(part.Terms, linear.Term(factor*product.Coef, product.Leader))
	}
	return linear.Times(own, factor)
}

// edit does a job on each menu, on all threads.
func (r *Reading) edit(ctx context.Context, job func(*menu.Editor, *piece) error) error {
	var next atomic.Int64
	return parallel.For(ctx, r.limits.Threads, r.limits.Threads, func(int) error {
		editor := menu.NewEditor(r.Market)
		defer func() { r.oracle.Work.Add(editor.Work) }()
		for i := int(next.Add(1)) - 1; i < len(r.pieces) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			if err := job(editor, r.pieces[i]); err != nil {
				next.Store(int64(len(r.pieces)))
				return err
			}
		}
		return ctx.Err()
	})
}

// boundPrices lowers the box to what the followers would ever pay.
func (r *Reading) boundPrices(ctx context.Context) error {
	tops, editor := slices.Repeat([]float64{math.Inf(-1)}, len(r.Box)), menu.NewEditor(r.Market)
	for _, f := range r.Followers {
		if err := ctx.Err(); err != nil {
			return err
		}
		editor.RaiseCeilings(f, tops)
	}
	r.Part.ClipPrices(tops)
	for v, priced := range r.Priced() {
		if priced && !r.Box[v].Bounded() {
			return method.ErrUnsuited
		}
	}
	if math.IsInf(r.Gain.Most(r.Box), 1) {
		return method.ErrUnsuited
	}
	return nil
}

// Point writes a solution out as a point of the part, with the private variables at their cheapest. It is nil if a
// follower has no best answer.
func (r *Reading) Point(ctx context.Context, s *menu.Solution) ([]float64, error) {
	point, isOffer := make([]float64, len(r.own)), make([]bool, len(r.own))
	for v, x := range s.X {
		point[v] = numeric.Round(x, r.Steps[v])
	}
	for i, f := range r.Followers {
		for _, offer := range f.Offers {
			isOffer[offer.Var] = true
		}
		for _, take := range f.Options[s.Choices[i]].Takes {
			point[f.Offers[take.Offer].Var] = take.Amount
		}
	}
	var failed atomic.Bool
	err := parallel.For(ctx, r.limits.Threads, len(r.Part.Followers), func(f int) error {
		first, end := r.Part.Followers[f].First, r.Part.Followers[f].End
		if !slices.Contains(isOffer[first:end], false) {
			return nil
		}
		task := r.oracle.Pose(f, point)
		for v := first; v < end; v++ {
			if isOffer[v] {
				task.Lower[v-first], task.Upper[v-first] = point[v], point[v]
			}
		}
		answer, err := task.Best(ctx)
		failed.CompareAndSwap(false, answer.Values == nil)
		copy(point[first:], answer.Values)
		return err
	})
	if err != nil || failed.Load() {
		return nil, err
	}
	return point, nil
}

// Solution reads a point of the part, with x brought into the box. A follower whose answer isn't listed gets its cheapest option.
func (r *Reading) Solution(point []float64) *menu.Solution {
	x, choices := make([]float64, len(r.Box)), make([]int, len(r.Followers))
	for v, span := range r.Box {
		x[v] = max(span.Lower, min(span.Upper, point[v]))
	}
	for i, p := range r.pieces {
		choices[i] = p.Find(p.takes(point[p.first():]))
		if choices[i] < 0 {
			choices[i] = p.Cheapest(x)
		}
	}
	return r.Evaluate(x, choices)
}
