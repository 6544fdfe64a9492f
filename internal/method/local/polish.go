package local

import (
	"context"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/method"
	"bilc/internal/mip/tree"
	"bilc/models"
)

// polish goes to a vertex of the region in which no follower changes its mind. The best points lie on ties, which no random move hits.
func (s *Search) polish(ctx context.Context) error {
	if slices.Contains(s.stuck, true) {
		return nil
	}
	if err := s.reprice(ctx); err != nil {
		return err
	}
	return s.relink(ctx)
}

// settle goes to a solution, with its ties broken for the leader however hard that is.
func (s *Search) settle(ctx context.Context, solution []float64) error {
	s.load(solution)
	clear(s.stuck)
	if s.rivals != nil || slices.Equal(solution, s.settled) {
		return nil
	}
	s.settled = solution
	response, err := s.setting.Oracle.RespondAndChoose(ctx, s.point, s.private)
	if response.Kept && !response.Unbounded {
		s.load(response.Point)
		err = s.offer(ctx, false)
	}
	if err != nil {
		return err
	}
	return s.polish(ctx)
}

// reprice moves to the best prices that keep the answers, within reach.
func (s *Search) reprice(ctx context.Context) error {
	if !s.Some((*analysis.Follower).HasPrices) || s.rivals != nil {
		return nil
	}
	completer := method.Completer{Setting: s.setting, Part: s.Clone()}
	for _, v := range s.seen {
		reach := tuning.reach * max(math.Abs(s.point[v]), s.setting.Oracle.Gauge.Size(v))
		box := &completer.Part.Box[v]
		box.Lower, box.Upper = max(box.Lower, -reach), min(box.Upper, reach)
	}
	point, err := completer.Reprice(ctx, s.point)
	if point == nil || err != nil {
		return err
	}
	s.load(point)
	return s.offer(ctx, false)
}

// relink moves the continuous links, and their followers' answers with them. While the same rows and bounds stay tight,
// the same multipliers prove those answers best.
func (s *Search) relink(ctx context.Context) error {
	free := s.sliding()
	rows := slices.Clone(s.rows)
	for i := range s.Followers {
		f := &s.Followers[i]
		if !slices.ContainsFunc(f.Links, func(v int) bool { return free[v] }) {
			continue
		}
		task := s.setting.Oracle.Pose(i, s.point)
		best, err := task.Best(ctx)
		if best.Values == nil {
			return err
		}
		face, err := task.FaceNear(ctx, best, best.Values)
		if face.Best.Values == nil {
			return err
		}
		rows = append(append(rows, f.Constraints...), face.Equations()...)
		for v := f.First; v < f.End; v++ {
			free[v] = true
		}
	}
	if len(rows) == len(s.rows) {
		return nil
	}
	if err := s.solve(ctx, tree.NewPlain(s.restriction(rows, free)), list.Indices(len(free))); err != nil {
		return err
	}
	s.load(s.point)
	return s.offer(ctx, false)
}

// sliding marks the leader's continuous variables that are in no product.
func (s *state) sliding() []bool {
	free := make([]bool, len(s.point))
	for v := range s.touches {
		free[v] = s.Program.Vars[v].Step == 0 && !slices.ContainsFunc(s.entries[v], func(e entry) bool { return e.partner != alone })
	}
	for _, f := range s.Followers {
		for _, q := range f.Objective.Products {
			free[q.Leader] = false
		}
		for _, c := range f.Constraints {
			for _, q := range c.Expr.Products {
				free[q.Leader] = false
			}
		}
	}
	return free
}

// restriction is the LP in the free variables, with the others as they are. The rows begin with the state's own.
func (s *state) restriction(rows []models.Constraint, free []bool) *models.MIP {
	lp := &models.MIP{}
	for v, value := range s.point {
		if free[v] {
			lp.AddColumn(s.column(v))
		} else {
			lp.AddColumn(models.Column{Lower: value / s.unit(v), Upper: value / s.unit(v)})
		}
	}
	for i, c := range rows {
		terms := slices.Clone(c.Expr.Terms)
		for _, q := range c.Expr.Products {
			terms = append(terms, linear.Term(q.Coef*s.point[q.Leader], q.Follower))
		}
		terms = list.Map(models.MergeTerms(terms), func(t models.Term) models.Term { return linear.Term(t.Coef*s.unit(t.Var), t.Var) })
		if i != len(s.rows)-1 {
			lp.AddRow(models.Row{Lower: c.Lower, Upper: c.Upper, Terms: terms})
			continue
		}
		for _, t := range terms {
			lp.Columns[t.Var].Cost = s.Program.Leader.Sense.Sign() * t.Coef
		}
	}
	return lp
}
