package program

import (
	"context"
	"math"
	"path/filepath"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/format/mipfile"
	"bilc/internal/mip/engine"
	"bilc/internal/mip/highs"
)

// SCIP is the driver of the one program that is handed non-convex problems.
func SCIP() Driver { return scipDriver }

// SCIPPrefix is the conda prefix that bilc installs SCIP under.
func SCIPPrefix() (string, error) {
	beside, err := highs.CachePrefix()
	return filepath.Join(filepath.Dir(beside), scipDriver.Name), err
}

// installed lists the places in bilc's cache where the program may be.
func (d Driver) installed() []string {
	prefix, err := SCIPPrefix()
	if err != nil || d.Name != scipDriver.Name {
		return nil
	}
	return []string{filepath.Join(prefix, "bin", d.Command), filepath.Join(prefix, "Library", "bin", d.Command)}
}

// SolveGlobally has SCIP minimise a file that may have products and SOS1 sets. The answer is only as good as SCIP's
// tolerances, and its point has not been checked.
func (p *Program) SolveGlobally(ctx context.Context, file *mipfile.File, options engine.Options) (engine.Outcome, error) {
	j := &job{Options: options, File: file, global: true}
	j.Threads, j.Seed = max(j.Threads, 1), j.Seed&math.MaxInt32%largestSeed
	var a answer
	err := inFreshFolder(func(folder string) (err error) {
		j.folder = folder
		a, err = p.answer(ctx, j)
		return err
	})
	if err != nil && ctx.Err() != nil {
		return engine.Outcome{Bound: math.Inf(-1)}, nil //nolint:nilerr // it was cut short
	}
	if a.status != engine.Optimal && a.status != engine.Stopped || !(math.Abs(a.bound) < numeric.Infinite/10) {
		a.bound = math.Inf(-1)
	}
	return engine.Outcome{Status: a.status, Point: a.point, Bound: a.bound}, err
}

// ownColumns drops the columns that SCIP makes for a quadratic objective.
func ownColumns(values []namedValue) []namedValue {
	return slices.DeleteFunc(values, func(v namedValue) bool { return v.name == "qmatrixvar" || v.name == "quadobjvar" })
}
