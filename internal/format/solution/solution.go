// Package solution reads the values of a model's variables from a result file or any other source
// of data, and writes a result as tables.
package solution

import (
	"context"
	"math"

	"bilc/internal/base/beyond"
	"bilc/internal/base/pieces"
	"bilc/internal/format/fault"
	"bilc/internal/format/tables"
	"bilc/lang"
	"bilc/models"
)

// A Mode says what becomes of values that the model has no place for.
type Mode int

// The modes.
const (
	// Strict makes an error of a subscript outside its variable's domain.
	Strict Mode = iota
	// Lenient skips it, with one warning for all: the data may have changed since the file was written.
	Lenient
)

// A Solution is what a file says about a model's variables. Nothing in it has been verified.
type Solution struct {
	// Point has a value for each variable. One that the file leaves out is 0 if Own, and otherwise NaN. A helper is NaN.
	Point []float64
	// Objective is the leader's objective as the file claims it, or NaN.
	Objective float64
	// Claims are the values that the file gives for lets and objectives under their own names.
	Claims []Claim
	// Own reports that the file is a result written by bilc.
	Own      bool
	Warnings lang.Diagnostics

	model  *models.Bilevel
	source lang.Place
}

// A Claim says that an expression has a value at the solution's point.
type Claim struct {
	Name string // as the leader would spell it: sold[p1], advertiser[c1].cost
	Expr models.Expr
	// Formula stands in for Expr, as in a let.
	Formula models.Formula
	Value   float64
	Place   lang.Place
}

// An EmptyResult is the error for a result that holds no solution. It wraps a lang.Diagnostics.
type EmptyResult struct {
	Status models.Status
	faults lang.Diagnostics
}

func (e *EmptyResult) Error() string { return e.faults.Error() }
func (e *EmptyResult) Unwrap() error { return e.faults }

// Read reads a solution of b from a JSON file, a workbook, a CSV file or a folder of CSV files.
// Faults in it come as a lang.Diagnostics.
func Read(ctx context.Context, path string, b *models.Bilevel, mode Mode, rules ...*lang.Rule) (*Solution, error) {
	r := newReader(path, b, mode)
	if tables.IsJSON(path) {
		r.readJSON(path)
	} else {
		r.readTables(ctx, path, rules)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return r.finish()
}

// PlaceOfClaim is where the file gives the value of a let or an objective, or else the file as a whole.
func (s *Solution) PlaceOfClaim(name string) lang.Place {
	for _, claim := range s.Claims {
		if claim.Name == name {
			return claim.Place
		}
	}
	return s.source
}

// RequireAll returns an error that names the variables which have no value, if there are any.
func (s *Solution) RequireAll() error { return s.Require(func(int) bool { return true }) }

// RequireLeader is RequireAll for the leader's variables alone.
func (s *Solution) RequireLeader() error {
	return s.Require(func(v int) bool { return v < s.model.Leader.End })
}

// Require is RequireAll for the variables that are needed.
func (s *Solution) Require(needed func(v int) bool) error {
	var faults fault.Tally[*models.Decl]
	for v, value := range s.Point[:beyond.Decisions(s.model)] {
		if math.IsNaN(value) && needed(v) && !pieces.IsHelper(s.model.Vars[v].Label) {
			faults.Add(s.model.Vars[v].Label.Decl, func() lang.Diagnostic {
				return lang.Errorf(s.source.Span(), "there is no value for %s", s.model.VarName(v)).
					WithHint("give every value, zeros too: only in bilc's own results does a missing one mean 0")
			})
		}
	}
	if list := faults.List(); len(list) > 0 {
		return list
	}
	return nil
}
