package bilc

import (
	"context"
	"math"
	"runtime"
	"slices"

	"bilc/internal/app/audit"
	"bilc/internal/app/solve"
	"bilc/internal/base/beyond"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/solution"
)

// A Verdict says whether some values are a true bilevel solution.
type Verdict struct {
	Verified bool
	// Faults names each broken constraint, and each follower that has a better answer.
	Faults []string
	// Objective is the leader's objective at the values. WorstCase and AtRisk are as in a [Result].
	Objective, WorstCase float64
	AtRisk               []string
}

// Verify checks every bound and constraint, and solves each follower afresh, as "bilc verify" does.
// It needs a value for every variable, and ignores other names. Values that are no solution
// give a verdict, and not an error.
func (m *Model) Verify(ctx context.Context, values Values) (*Verdict, error) {
	program := m.loaded.Program
	point, err := values.requiredPoint(program, slices.Repeat([]bool{true}, beyond.Decisions(program)))
	if err != nil {
		return nil, err
	}
	found, err := audit.Verify(ctx, m.oracle(ctx), &solution.Solution{Point: point, Objective: math.NaN()}, audit.Options{})
	if err != nil {
		return nil, m.loaded.Locate(err)
	}
	verdict := &Verdict{
		Verified: len(found.Faults) == 0, Objective: found.Objective, WorstCase: resultfile.Short(found.WorstCase),
		AtRisk: resultfile.AtRisk(program, found.Result()),
	}
	for _, fault := range found.Faults {
		verdict.Faults = append(verdict.Faults, fault.Message)
	}
	return verdict, nil
}

// Evaluate lets the followers answer given values of the leader's variables, as "bilc evaluate" does.
// It ignores other names, and fills in at their best any variables that no follower sees.
func (m *Model) Evaluate(ctx context.Context, leader Values) (*Result, error) {
	program := m.loaded.Program
	point, err := leader.requiredPoint(program, audit.Seen(program)[:program.Leader.End])
	if err != nil {
		return nil, err
	}
	evaluation, err := audit.Complete(ctx, m.oracle(ctx), solve.Lazy(ctx, "", nil), point)
	if err != nil {
		return nil, m.loaded.Locate(err)
	}
	return newResult(program, evaluation.Result), nil
}

func (m *Model) oracle(ctx context.Context) *oracle.Oracle {
	return oracle.New(m.loaded.Program, solve.Lazy(ctx, "", nil), runtime.GOMAXPROCS(0))
}
