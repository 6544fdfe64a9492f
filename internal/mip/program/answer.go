package program

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/internal/format/mipfile"
	"bilc/internal/mip/engine"
)

// An answer is what a program says of a job.
type answer struct {
	status    engine.Status
	point     []float64 // over the file's columns, or nil
	objective float64   // as reported
	bound     float64   // as reported; NaN if it wasn't
	// proven says that the search was complete, so that the objective is the bound.
	proven bool
	// doubtful says that the program itself warns of the point, so that a wrong one is no failure.
	doubtful bool
}

// check refuses an answer that the model contradicts, and settles its bound.
func (j *job) check(a *answer) error {
	if a.status != engine.Optimal && a.status != engine.Stopped {
		a.point, a.bound = nil, math.Inf(-1)
		return nil
	}
	if !(math.Abs(a.bound) < numeric.Infinite) {
		a.bound = math.Inf(-1)
	}
	if a.doubtful && j.checkPoint(a.point, numeric.ProgramAnswer) != nil {
		a.point = nil
	}
	if a.point == nil {
		if a.status == engine.Optimal {
			return errors.New("the program reported an optimum, but no point")
		}
		return nil
	}
	if err := j.checkPoint(a.point, numeric.ProgramAnswer); err != nil {
		return fmt.Errorf("the program's answer is not a solution: %w", err)
	}
	objective, size := j.objectiveAt(a.point)
	slack := numeric.ProgramAnswer * size
	if !(math.Abs(objective-a.objective) <= slack) {
		return fmt.Errorf("the program reported the objective %g for a point that is worth %g", a.objective, objective)
	}
	if a.bound > objective+slack {
		return fmt.Errorf("the program reported the bound %g, which its own point beats with %g", a.bound, objective)
	}
	if a.status == engine.Optimal && (a.proven || j.Gap == 0 || !j.integer) {
		if j.integer && !a.proven && a.bound < objective-slack-numeric.LoggedBound && !math.IsInf(a.bound, 0) {
			return fmt.Errorf("the program called %g optimal with a bound of only %g", objective, a.bound)
		}
		a.bound = objective
	}
	return nil
}

func (j *job) objectiveAt(point []float64) (objective, size float64) {
	size = 1
	for k, c := range j.Columns {
		objective += c.Cost * point[k]
		size += math.Abs(c.Cost) * max(math.Abs(point[k]), 1)
	}
	return objective, size
}

func (j *job) checkPoint(point []float64, tolerance float64) error {
	for k, c := range j.Columns {
		value := point[k]
		slack := tolerance * max(math.Abs(value), 1)
		if !(c.Lower-slack <= value && value <= c.Upper+slack) || math.IsInf(value, 0) ||
			c.Integer && math.Abs(value-math.Round(value)) > slack {
			return fmt.Errorf("column %s can't be %g", c.Name, value)
		}
	}
	for _, r := range j.Rows {
		activity, size := activityOf(r, point)
		if excess := activity - r.Side; r.Kind != 'G' && excess > tolerance*size || r.Kind != 'L' && -excess > tolerance*size {
			return fmt.Errorf("it misses row %s by %g", r.Name, math.Abs(excess))
		}
	}
	return nil
}

func activityOf(r mipfile.Row, point []float64) (activity, size float64) {
	size = 1
	for _, t := range r.Terms {
		activity += t.Coef * point[t.Var]
		size += math.Abs(t.Coef) * max(math.Abs(point[t.Var]), 1)
	}
	return activity, size
}

// A namedValue is a column's value as a program prints it.
type namedValue struct{ name, value string }

// pointOf matches values to columns by name. A column that isn't named is 0.
func (j *job) pointOf(values []namedValue) ([]float64, error) {
	index := make(map[string]int, len(j.Columns))
	for k, c := range j.Columns {
		index[c.Name] = k
	}
	point := make([]float64, len(j.Columns))
	for _, v := range values {
		k, ok := index[v.name]
		if !ok {
			return nil, fmt.Errorf("the program's answer has a column %q, which the model hasn't", v.name)
		}
		point[k] = parseNumber(v.value)
	}
	return point, nil
}

// namedValues takes the first two fields of each line that has two.
func namedValues(lines []string) []namedValue {
	var values []namedValue
	for _, line := range lines {
		if fields := strings.Fields(line); len(fields) >= 2 {
			values = append(values, namedValue{fields[0], fields[1]})
		}
	}
	return values
}

// parseNumber gives NaN, which no check lets through, for anything else.
func parseNumber(text string) float64 {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// loggedBound reads a bound from the log, and lowers it by what rounding to so many digits may have added.
func (j *job) loggedBound(pattern string, digits int) float64 {
	bound := parseNumber(lastMatch(j.log, pattern))
	return bound - math.Abs(bound)*math.Pow10(1-digits)/2
}

func unknownStatus(status string) error {
	return fmt.Errorf("the program ended with the status %q", strings.TrimSpace(status))
}
