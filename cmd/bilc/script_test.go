package main

import (
	"errors"
	"flag"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"bilc/backends"
	"bilc/internal/testkit/testenv"
)

var update = flag.Bool("update", false, "rewrite the files that scripts compare with")

// TestMain puts this program on PATH as bilc.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bilc": main, "bilc-with-a-bug": mainWithABug})
}

func mainWithABug() {
	register(groupTools, func() *cobra.Command {
		return &cobra.Command{Use: "crash", DisableFlagParsing: true, RunE: func(*cobra.Command, []string) error { panic("on purpose") }}
	})
	main()
}

// TestScripts runs testdata/script. Beyond testscript's own language, a script has:
//
//	exits N COMMAND...   run a command, which must end with exit code N
//	[solver:NAME]        bilc can use that solver
//	[shared]             $SHARED exists
//	$EXAMPLES $TESTDATA  the repository's folders
func TestScripts(t *testing.T) {
	shared, highs := testenv.Root(t, "../shared"), testenv.HiGHS(t)
	testscript.Run(t, testscript.Params{
		Dir:           "testdata/script",
		UpdateScripts: *update,
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", testenv.Root(t, "examples"))
			env.Setenv("TESTDATA", testenv.Root(t, "testdata"))
			env.Setenv("SHARED", shared)
			env.Setenv("BILC_NO_INSTALL", "1")
			env.Setenv("BILC_HIGHS", highs)
			return nil
		},
		Condition: func(condition string) (bool, error) {
			if condition == "shared" {
				_, err := os.Stat(shared)
				return err == nil, nil
			}
			if name, ok := strings.CutPrefix(condition, "solver:"); ok {
				_, err := backends.Open(t.Context(), name, io.Discard)
				if testenv.Complete() {
					return true, err
				}
				return err == nil, nil
			}
			return false, errors.New("unknown condition " + condition)
		},
	})
}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits N COMMAND...")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	err = ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if got != want {
		ts.Fatalf("exit code %d, want %d", got, want)
	}
}
