package export_test

import (
	"errors"
	"math"
	"path/filepath"
	"testing"

	"bilc/internal/app/export"
	"bilc/internal/driver"
	"bilc/internal/load"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func TestMibSFormReadBackKeepsTheOptimum(t *testing.T) {
	solver, path, written := testenv.Solver(t), filepath.Join(t.TempDir(), "model.mps"), 0
	for seed := range 50 {
		for _, b := range []*models.Bilevel{brute.Linking(seed), brute.LPFollower(4 * seed)} {
			_, err := export.Write(t.Context(), b, export.Request{Form: export.MibS, Path: path})
			if errors.As(err, new(*models.Refusal)) {
				continue
			}
			back, openErr := load.Open(t.Context(), load.Request{Path: path})
			if err := errors.Join(err, openErr); err != nil || len(back.Warnings) > 0 {
				t.Fatalf("%v\n%s", err, brute.Dump(b))
			}
			written++
			want := brute.Solve(b)
			got, err := driver.Solve(t.Context(), back.Program, driver.Options{Solver: solver, Threads: 1})
			// An MPS file always minimises.
			if err != nil || got.Status != want.Status || math.Abs(got.Objective-b.Leader.Sense.Sign()*want.Objective) > 1e-6 {
				t.Fatalf("got %+v, %v; want %+v\n%s", got, err, want, brute.Dump(b))
			}
		}
	}
	if written < 40 {
		t.Errorf("only %d models were written", written)
	}
}
