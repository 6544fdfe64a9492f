package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"bilc/internal/mip/program"
)

// MayInstall reports whether the user lets bilc install a solver unasked.
func MayInstall() bool { return cmp.Or(os.Getenv("BILC_NO_INSTALL"), "0") == "0" }

// SCIP finds SCIP's program: the one that BILC_SCIP names, one on PATH, or the one in bilc's cache.
// If there is none and it may be installed, it goes into the cache.
func SCIP(ctx context.Context, notices io.Writer, mayInstall bool) (*program.Program, error) {
	driver := program.SCIP()
	found, err := driver.Find(ctx, notices)
	switch {
	case err == nil && found.Version != "" || os.Getenv(driver.Variable()) != "":
		return found, err
	case !mayInstall:
		return nil, errors.New("it is not installed, and BILC_NO_INSTALL is set\n  hint: run: bilc setup scip")
	}
	prefix, err := program.SCIPPrefix()
	if err == nil {
		err = condaPackage{"SCIP", "scip>=9,<11", prefix}.install(ctx, notices, func() (sound bool, err error) {
			found, err = driver.Find(ctx, notices)
			if err == nil && found.Version == "" {
				err = errors.New("the program does not run")
			}
			return err == nil, err
		})
	}
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("it is not installed, and %w\n  hint: put micromamba on PATH and run `bilc setup scip`, or set %s to the path of scip", err, driver.Variable()))
	}
	return found, nil
}
