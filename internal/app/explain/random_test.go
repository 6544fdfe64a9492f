package explain

import (
	"math"
	"slices"
	"testing"

	"bilc/internal/app/audit"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/render/summary"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

var classes = map[string]func(int) *models.Bilevel{
	"pricing": brute.Pricing, "linking": brute.Linking, "lp-follower": brute.LPFollower, "mixed": brute.Mixed,
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-5*math.Max(1, math.Abs(b)) }

// keeps reports, by enumeration, whether the follower's answer is a best one with a variable at another value.
func keeps(b *models.Bilevel, point []float64, follower, variable int, value float64) bool {
	point = slices.Clone(point)
	point[variable] = value
	block := &b.Followers[follower]
	for _, c := range block.Constraints {
		if value := c.Expr.Value(point); value < c.Lower-1e-4 || value > c.Upper+1e-4 {
			return false
		}
	}
	return math.Abs(block.Objective.Value(point)-brute.Evaluate(b, point).Values[follower]) < 1e-4
}

func TestExplanationEqualsEnumeration(t *testing.T) {
	solver := testenv.Solver(t)
	for class, generate := range classes {
		t.Run(class, func(t *testing.T) {
			t.Parallel()
			limits := 0
			for seed := range testenv.Seeds(24) {
				b := generate(seed)
				o, point := oracle.New(b, solver, 1), brute.Solve(b).Point
				if point == nil {
					continue
				}
				focus := Everything(b)
				focus.Variables = list.Indices(b.Leader.End)
				e, err := Explain(t.Context(), o, o.Gauge.Tidy(point), nil, focus)
				if err != nil {
					t.Fatalf("seed %d: %v\n%s", seed, err, brute.Dump(b))
				}
				for _, r := range e.Ranges {
					limits += checkLimits(t, b, point, r)
				}
				for _, f := range e.Followers {
					checkChoices(t, b, point, f)
				}
				if t.Failed() {
					t.Fatalf("seed %d at %v\n%s", seed, point, brute.Dump(b))
				}
			}
			if limits < 10 {
				t.Errorf("only %d limits were finite", limits)
			}
		})
	}
}

// checkLimits requires that each answer holds up to its limit and no further, and counts the finite limits.
func checkLimits(t *testing.T, b *models.Bilevel, point []float64, r summary.Range) (finite int) {
	t.Helper()
	v := &b.Vars[r.Variable]
	within := func(x float64) float64 { return max(v.Lower, min(v.Upper, numeric.Round(x, v.Step))) }
	for _, l := range r.Limits {
		for direction, limit := range map[float64]summary.Limit{-1: l.Down, 1: l.Up} {
			last := within(point[r.Variable] + direction*40)
			if !math.IsInf(limit.At, 0) {
				finite++
				last = limit.At
				if past := within(last + direction*max(v.Step, 0.02)); keeps(b, point, l.Follower, r.Variable, past) {
					t.Errorf("follower %d keeps its answer with %s at %v, past %v", l.Follower, v.Label, past, last)
				}
			}
			if !keeps(b, point, l.Follower, r.Variable, last) {
				t.Errorf("follower %d doesn't keep its answer with %s at %v (limit %v)", l.Follower, v.Label, last, limit.At)
			}
		}
	}
	return finite
}

// checkChoices requires that each choice is worth what is said, and that no tie in discrete values is missed.
func checkChoices(t *testing.T, b *models.Bilevel, point []float64, f summary.Follower) {
	t.Helper()
	block, truth := &b.Followers[f.Index], brute.Evaluate(b, point)
	choices := slices.Concat([]summary.Choice{f.Answer}, f.Ties, f.RunnersUp)
	if f.Outside != nil {
		choices = append(choices, *f.Outside)
	}
	for _, c := range choices {
		with := slices.Clone(point)
		copy(with[block.First:], c.Values)
		objective, gain := block.Objective.Value(with), b.Leader.Objective.Value(with)-b.Leader.Objective.Value(point)
		if !near(c.Objective, objective) || !near(c.Extra, math.Abs(objective-truth.Values[f.Index])) || !near(c.Share-f.Answer.Share, gain) {
			t.Errorf("follower %d: %+v is worth %v, and the best %v", f.Index, c, objective, truth.Values[f.Index])
		}
	}
	discrete := !slices.ContainsFunc(b.Vars[block.First:block.End], func(v models.Variable) bool { return v.Step == 0 })
	if want := len(truth.Answers[f.Index]); discrete && (len(f.Ties)+1 != min(want, mostTies+1) || f.MoreTies != (want > mostTies+1)) {
		t.Errorf("follower %d has %d best answers, but %d ties are listed", f.Index, want, len(f.Ties))
	}
}

func TestConflictsAreInfeasibleByEnumeration(t *testing.T) {
	t.Parallel()
	options, byAnswers := driver.Options{Solver: testenv.Solver(t), Threads: 1}, 0
	for class, generate := range classes {
		for seed := range testenv.Seeds(50) {
			b := generate(seed)
			if brute.Solve(b).Status != models.Infeasible {
				continue
			}
			c, err := FindConflict(t.Context(), b, options)
			if err != nil || len(c.Constraints)+len(c.Bounds)+len(c.Followers) == 0 {
				t.Fatalf("%s, seed %d: %+v, %v\n%s", class, seed, c, err, brute.Dump(b))
			}
			if len(c.Followers) == 0 {
				continue
			}
			byAnswers++
			named := slices.DeleteFunc(list.Indices(len(b.Leader.Constraints)), func(i int) bool {
				row := &b.Leader.Constraints[i]
				// Enumeration needs the rows that bound a linking variable.
				bounding := class != "pricing" && !slices.ContainsFunc(variablesIn(*row), func(v int) bool { return v >= b.Leader.End })
				return !bounding && !slices.Contains(c.Constraints, row.Label.String())
			})
			part := audit.WithConstraints(b, named)
			part.Leader.Objective = b.Leader.Objective
			if brute.Solve(part).Status != models.Infeasible {
				t.Fatalf("%s, seed %d: %+v is no conflict\n%s", class, seed, c, brute.Dump(b))
			}
		}
	}
	if byAnswers < 3 {
		t.Errorf("only %d conflicts came from best answers", byAnswers)
	}
}
