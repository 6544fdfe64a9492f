package export

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"bilc/internal/base/beyond"
	"bilc/internal/base/gauge"
	"bilc/internal/base/parallel"
	"bilc/internal/base/pieces"
	"bilc/internal/follower/convex"
	"bilc/internal/format/mipfile"
	"bilc/internal/master/kkt"
	"bilc/internal/mip/quadratic"
	"bilc/models"
)

func checkKKT(b *models.Bilevel) error {
	if err := convex.Check(b); err != nil {
		return err
	}
	for f := range b.Followers {
		if v := convex.Discrete(b, f); v >= 0 {
			return &models.Refusal{
				Span:    b.Vars[v].Label.Decl.Span,
				Message: fmt.Sprintf("%s has no optimality conditions to write, because %s", b.Followers[f].Label, pieces.WhyDiscrete(b, v)),
			}
		}
	}
	return nil
}

func writeKKT(ctx context.Context, b *models.Bilevel, path string, format mipfile.Format) (Report, error) {
	if err := checkKKT(b); err != nil {
		return Report{}, err
	}
	form, err := parallel.Abandonable(ctx, func(ctx context.Context) (*quadratic.Program, error) {
		const probeWork = 1e9
		form := kkt.New(b, gauge.New(b))
		form.Simplify()
		return form.WithoutFarPairs(ctx, probeWork)
	})
	if err != nil {
		return Report{}, err
	}
	report := Report{Notes: []string{"It needs a solver that reads SOS1 sets, such as CPLEX, Xpress, Gurobi or SCIP."}}
	if form.NonConvex() != nil {
		report.Notes = append(report.Notes, "It has products that are not convex, so the solver must be a global one.")
	}
	if far, found := form.FarPair(); found {
		report.Warnings = append(report.Warnings, "the limit on "+form.Columns[far.Column].Name+" is so large that a solver may miss the optimum; make it smaller, or leave it out")
	}
	if v := slices.IndexFunc(b.Vars, func(v models.Variable) bool { return v.Step != 0 && v.Step != 1 }); v >= 0 {
		report.Notes = append(report.Notes, "The column of a variable with a step, such as "+b.VarName(v)+", counts its steps.")
	}
	about := "The bilevel model " + b.Name + ", with each follower's optimality conditions: the optimum of this file is the bilevel optimum, " +
		"where followers break their ties in the leader's favour."
	file, err := form.File(b.Name, b.Leader.Sense, slices.Concat([]string{about}, report.Notes, []string{"Written by bilc."})...)
	if err != nil {
		return Report{}, fmt.Errorf("can't write %s: %w", path, err)
	}
	err = report.writeFile(path, path, file, format)
	return report, err
}

// writeConvexFollower writes one follower's own problem, which may be quadratic.
func (r *Report) writeConvexFollower(path, finalPath string, b *models.Bilevel, g *gauge.Gauge, f int, point []float64, about string, format mipfile.Format) error {
	if beyond.Plays(b, f) && slices.ContainsFunc(point[:beyond.Decisions(b)], math.IsNaN) {
		return errors.New("a follower in a game has a problem only once the others' answers are known too\n  hint: give --fix a whole solution")
	}
	point = slices.Clone(point)
	clear(point[b.Followers[f].First:b.Followers[f].End])
	file, err := convex.Problem(b, g, f, point).File(b.Name, b.Followers[f].Sense, about, "Written by bilc.")
	if err != nil {
		return fmt.Errorf("can't write %s: %w", finalPath, err)
	}
	return r.writeFile(path, finalPath, file, format)
}
