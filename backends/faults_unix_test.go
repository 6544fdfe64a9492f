//go:build unix

package backends_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"bilc"

	"bilc/backends"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// openStandIn also gives the test a temporary folder, which must be empty at its end.
func openStandIn(t *testing.T, name string) backends.Solver {
	testenv.Named(t, "highs")
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	t.Setenv("BILC_"+strings.ToUpper(name), "")
	t.Cleanup(func() {
		if left := must(os.ReadDir(temporary)); len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
	})
	return testenv.Named(t, name)
}

func TestFaultyProgramsFailWithTheirLog(t *testing.T) {
	for name, banner := range map[string]string{"cplex": "Interactive Optimizer", "xpress": "FICO Xpress", "gurobi": "Gurobi Optimizer"} {
		for fault, want := range map[string]string{
			"crash":           "exit status 139",
			"licence":         "its licence is missing or too small for 6 columns",
			"wrong-point":     "not a solution",
			"wrong-objective": "reported the objective",
			"wrong-bound":     "which its own point beats",
		} {
			t.Run(name+"/"+fault, func(t *testing.T) {
				t.Setenv(faultVariable, fault)
				got, err := openStandIn(t, name).Solve(t.Context(), knapsacks(6, 2), backends.Options{})
				if _, failed := errors.AsType[*backends.Failure](err); !failed || got.Point != nil ||
					!strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), banner) {
					t.Errorf("got %+v, %v, want a failure with %q and the log", got, err, want)
				}
			})
		}
	}
}

func TestAnUnknownAnswerIsAFailure(t *testing.T) {
	for _, name := range []string{"highs-cli", "scip", "cbc", "glpk", "cplex", "xpress", "gurobi"} {
		for _, script := range []string{"", "echo Optimal | tee out.sol out.json out.slx out.bin", "printf 's mip 1 1\\nModel status\\n' > out.sol"} {
			program := filepath.Join(t.TempDir(), "program")
			must(0, os.WriteFile(program, []byte("#!/bin/sh\n"+script), 0o700))
			t.Setenv("BILC_"+strings.ToUpper(strings.ReplaceAll(name, "-", "_")), program)
			got, err := testenv.Named(t, name).Solve(t.Context(), knapsacks(6, 2), backends.Options{})
			if _, failed := errors.AsType[*backends.Failure](err); !failed {
				t.Errorf("%s, %q: got %+v, %v", name, script, got, err)
			}
		}
	}
}

func TestAHungProgramIsKilledWithItsChildren(t *testing.T) {
	pidFile := filepath.Join(t.TempDir(), "pids")
	t.Setenv(faultVariable, "hang "+pidFile)
	solver := openStandIn(t, "cplex")
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		eventually(func() bool { _, err := os.Stat(pidFile); return err == nil })
		interrupt()
	}()
	if got, err := solver.Solve(ctx, knapsacks(6, 2), backends.Options{}); err != nil || got.Status != backends.Stopped {
		t.Errorf("got %+v, %v", got, err)
	}
	for text := range strings.FieldsSeq(string(must(os.ReadFile(pidFile)))) {
		if !eventually(func() bool { return ended(int(parse(text))) }) {
			t.Errorf("process %s is still running", text)
		}
	}
}

// ended counts a zombie too, since a container may have nothing that reaps orphans.
func ended(pid int) bool {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return syscall.Kill(pid, 0) != nil || strings.Contains(string(stat), ") Z ")
}

func eventually(holds func() bool) bool {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if holds() {
			return true
		}
	}
	return false
}

func TestCPLEXInTroubleGivesAPointAndNoProof(t *testing.T) {
	t.Setenv("BILC_CPLEX", "")
	for _, status := range []string{"5", "109", "111", "115"} {
		t.Setenv(faultVariable, "status "+status)
		mip := knapsacks(8, 2)
		got, err := testenv.Named(t, "cplex").Solve(t.Context(), mip, backends.Options{})
		if err != nil || got.Status != backends.Stopped || got.Point == nil || !math.IsInf(got.Bound, 0) {
			t.Errorf("status %s: got %+v, %v", status, got, err)
		}
	}
}

func TestASearchOnCPLEXInTroubleEndsWithAVerifiedPoint(t *testing.T) {
	t.Setenv("BILC_CPLEX", "")
	t.Setenv(faultVariable, "status 115")
	model := must(bilc.LoadString(t.Context(), "leader l { var x integer, >= 0  var y integer, >= 0  maximize z: 2 * x + 3 * y  subject to c: 3 * x + 5 * y <= 17.5  subject to d: x - 2 * y <= 1.5 }"))
	result, err := model.Solve(t.Context(), bilc.Options{Solver: "cplex", Algorithm: "a0"})
	if err != nil || result.Status != models.Feasible || result.Objective != 10 {
		t.Errorf("got %+v, %v", result, err)
	}
}
