package testenv

import (
	"os"
	"testing"

	"bilc/backends"
	"bilc/internal/mip/highs"
)

// Solver is the default solver. On a new machine the first test to ask installs HiGHS, as a first solve does.
func Solver(t testing.TB) backends.Solver {
	t.Helper()
	solver, err := backends.Open(t.Context(), "", os.Stderr)
	if err != nil {
		t.Fatal(err)
	}
	return solver
}

// HiGHS is the value of BILC_HIGHS that gives a process with another home folder the same solver as this one.
func HiGHS(t testing.TB) string {
	t.Helper()
	Solver(t)
	library, err := highs.Find()
	if err != nil {
		return "" // the default is a program on PATH
	}
	return library.Path
}

// Named is the solver of that name. Where it is missing, the test fails in CI and is skipped elsewhere.
func Named(t testing.TB, name string) backends.Solver {
	t.Helper()
	solver, err := backends.Open(t.Context(), name, nil)
	switch {
	case err == nil:
	case Complete() || os.Getenv("CI") == "true":
		t.Fatal(err)
	default:
		t.Skip(err)
	}
	return solver
}
