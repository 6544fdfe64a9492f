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
