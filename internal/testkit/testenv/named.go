package testenv

import (
	"os"
	"testing"

	"bilc/backends"
)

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
