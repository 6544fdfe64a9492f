package bilc

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"bilc/internal/base/beyond"
	"bilc/internal/base/pieces"
	"bilc/internal/format/resultfile"
	"bilc/internal/render/summary"
	"bilc/models"
)

// Values maps names to numbers. A name is spelt as the leader would spell it, with no spaces or
// quotes added: "price[p1]", "flow[n1,n2]", "advertiser[c1].buy[p1]", "advertiser[c1].cost", and for a dual that the leader
// uses "dual(market.balance)".
type Values map[string]float64

// point has NaN for each variable that v lacks.
func (v Values) point(program *models.Bilevel) []float64 {
	point := make([]float64, len(program.Vars))
	for i := range point {
		point[i] = math.NaN()
		if value, given := v[program.VarName(i)]; given {
			point[i] = value
		}
	}
	return point
}

// requiredPoint is point where the marked variables must have values.
func (v Values) requiredPoint(program *models.Bilevel, required []bool) ([]float64, error) {
	point := v.point(program)
	for i, value := range point[:len(required)] {
		if required[i] && math.IsNaN(value) && !pieces.IsHelper(program.Vars[i].Label) || math.IsInf(value, 0) {
			return nil, fmt.Errorf("the values have no finite number for %s", program.VarName(i))
		}
	}
	return point, nil
}

// A Result is the outcome of a solve. A number that isn't known is NaN.
// As JSON, it is what "bilc solve --json" prints.
type Result struct {
	Status models.Status
	// Reason says why the status is infeasible or unbounded, or why a search ended early.
	Reason                string
	Objective, Bound, Gap float64
	// WorstCase is the objective if followers break their ties against the leader.
	WorstCase float64
	// AtRisk names the leader's constraints that some tie would break.
	AtRisk []string
	// Values has every variable, every let and each follower's objective, zeros included.
	// It is nil unless there is a solution, and every solution has been verified.
	Values   Values
	Warnings []string
	Stats    models.Stats

	program *models.Bilevel
	raw     models.Result
}

func newResult(program *models.Bilevel, raw *models.Result) *Result {
	r := &Result{
		Status: raw.Status, Reason: raw.Reason,
		Objective: resultfile.Short(raw.Objective), Bound: resultfile.Short(raw.Bound), Gap: resultfile.Gap(raw),
		WorstCase: resultfile.Short(raw.WorstCase), AtRisk: resultfile.AtRisk(program, raw),
		Warnings: raw.Warnings, Stats: raw.Stats, program: program, raw: *raw,
	}
	if raw.Point == nil {
		return r
	}
	r.Values = Values{}
	for owner := models.Leader; owner < len(program.Followers); owner++ {
		for _, entry := range resultfile.Entries(program, owner, raw.Point) {
			r.Values[program.Qualify(owner, entry.Label)] = entry.Value
		}
	}
	for v := beyond.Decisions(program); v < len(program.Vars); v++ {
		r.Values[program.VarName(v)] = resultfile.Short(raw.Point[v])
	}
	return r
}

// MarshalJSON implements json.Marshaler.
func (r *Result) MarshalJSON() ([]byte, error) {
	return json.Marshal(resultfile.New(r.program, &r.raw))
}

// String is what "bilc solve" prints for a person.
func (r *Result) String() string {
	var text strings.Builder
	_ = summary.Write(&text, r.program, &r.raw, summary.Options{}) // a Builder can't fail
	return text.String()
}
