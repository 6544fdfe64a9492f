package solve

import (
	"context"
	"errors"
	"testing"

	"bilc/backends"
	"bilc/internal/base/memory"
	"bilc/internal/driver"
	"bilc/internal/load"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func open(t *testing.T, text string) *load.Model {
	t.Helper()
	model, err := Open(t.Context(), load.Request{Path: "m.bilevel", Source: []byte(text)}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

const small = "leader top { var x integer, <= 2.5  maximize z: x }"

func TestAResultRecordsItsLimitAndItsTimes(t *testing.T) {
	testenv.Solver(t)
	result, err := Begin("", nil).Run(t.Context(), open(t, small), driver.Options{})
	if err != nil || result.Objective != 2 || result.Stats.MemoryLimit != memory.Default() || result.Stats.Reading == 0 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestAContextThatHasEndedIsNoError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	t.Setenv("BILC_SCIP", "absent")
	if result, err := Begin("scip", nil).Run(ctx, open(t, small), driver.Options{}); err != nil || result.Status != models.Unknown {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestAFullMemoryIsTheReason(t *testing.T) {
	testenv.Solver(t)
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(memory.Exceeded{Limit: 2 * memory.GB})
	model, err := Open(t.Context(), load.Request{Path: testenv.Root(t, "examples/mpatron.bilevel")}, nil)
	if err != nil {
		t.Fatal(err)
	}
	result, err := Begin("", nil).Run(ctx, model, driver.Options{Algorithm: driver.A0})
	if err != nil || result.Reason != "the search reached the memory limit of 2 GB" {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestALazySolverFailsOnlyWhenItIsUsed(t *testing.T) {
	_, err := Lazy(t.Context(), "no such solver", nil).Solve(t.Context(), &models.MIP{}, backends.Options{})
	if _, ok := errors.AsType[*backends.Failure](err); !ok {
		t.Errorf("got %v", err)
	}
}
