package backends_test

import (
	"errors"
	"strings"
	"testing"

	"bilc/backends"
)

func TestOpenSaysWhatIsMissing(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	t.Setenv("BILC_SCIP", "")
	t.Setenv("BILC_CPLEX", "/no/such/cplex")
	t.Setenv("BILC_HIGHS", "/no/such/library")
	for name, want := range map[string]string{
		"scip":  "scip is not on PATH\n  hint: micromamba install -c conda-forge scip",
		"cplex": "BILC_CPLEX is /no/such/cplex, which is not a program",
		"":      "BILC_HIGHS names no usable library",
		"mosek": "choose one of highs, highs-cli, scip",
	} {
		_, err := backends.Open(t.Context(), name, nil)
		if _, failed := errors.AsType[*backends.Failure](err); !failed || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want a failure with %q", name, err, want)
		}
	}
}
