//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"bilc/internal/testkit/testenv"
)

// A machine has an empty home folder, and on PATH only the programs that a test puts there.
type machine struct {
	*testing.T
	home, bin string
	env       []string
}

func newMachine(t *testing.T) *machine {
	t.Parallel()
	testenv.Named(t, "highs")
	m := &machine{T: t, home: t.TempDir(), bin: t.TempDir()}
	library := testenv.HiGHS(t)
	m.env = []string{"HOME=" + m.home, "PATH=" + m.bin, "LIBRARY=" + library}
	if output, _ := m.bilc("", "solvers"); !filepath.IsAbs(library) || strings.Contains(output, "in-process") {
		t.Skip("HiGHS is on the system's paths, where it can't be hidden")
	}
	return m
}

// provide writes a shell script that notes each call in ~/calls.
func (m *machine) provide(name, script string) {
	text := "#!/bin/sh\nBIN=$PATH PATH=/usr/bin:/bin\necho " + name + ` "$@" >> "$HOME/calls"` + "\n" + script + "\n"
	if err := os.WriteFile(filepath.Join(m.bin, name), []byte(text), 0o700); err != nil {
		m.Fatal(err)
	}
}

// condaCreate plays "create -y -q -p PREFIX ...".
const condaCreate = `mkdir -p "$5/lib" && ln -s "$LIBRARY" "$5/lib/"`

func (m *machine) calls() string {
	calls, _ := os.ReadFile(filepath.Join(m.home, "calls"))
	return string(calls)
}

func (m *machine) bilc(stdin string, args ...string) (output string, code int) {
	cmd := exec.CommandContext(m.Context(), "bilc", args...)
	cmd.Env, cmd.Stdin = m.env, strings.NewReader(stdin)
	text, _ := cmd.CombinedOutput()
	return string(text), cmd.ProcessState.ExitCode()
}

func (m *machine) expect(code int, want, stdin string, args ...string) {
	m.Helper()
	if output, got := m.bilc(stdin, args...); got != code || !strings.Contains(output, want) {
		m.Errorf("bilc %v: exit code %d, want %d and %q in:\n%s", args, got, code, want, output)
	}
}

func (m *machine) expectSolve(code int, want string, flags ...string) {
	m.Helper()
	m.expect(code, want, "", append([]string{"solve", testenv.Root(m, "examples/mpatron.bilevel"), "--json"}, flags...)...)
}

func TestFirstSolvesInstallOnce(t *testing.T) {
	m := newMachine(t)
	m.provide("micromamba", "sleep 0.2; "+condaCreate)
	var all sync.WaitGroup
	for range 3 {
		all.Go(func() { m.expectSolve(0, `"objective": 80`) })
	}
	all.Wait()
	m.expect(0, "Ready: bilc will solve with highs 1.", "", "setup")
	if calls := m.calls(); strings.Count(calls, "\n") != 1 || !strings.Contains(calls, "-c conda-forge highs") {
		t.Errorf("the calls were:\n%s", calls)
	}
}

func TestAnInstallThatDiesLeavesNothingInTheWay(t *testing.T) {
	m := newMachine(t)
	half := `mkdir -p "$5/lib"; echo half > "$5/lib/$(basename "$LIBRARY")"; `
	m.provide("micromamba", half+"kill -KILL $PPID")
	m.expectSolve(-1, "Installing HiGHS")
	m.provide("micromamba", half+"sleep 600")
	m.expectSolve(4, `"status": "unknown"`, "--time-limit", "0.3")
	m.provide("micromamba", half+"echo no network; exit 1")
	m.expectSolve(5, "no network")
	m.provide("conda", condaCreate)
	m.expectSolve(0, "Installing HiGHS from conda-forge with conda")
	for _, cache := range []string{".cache", "Library/Caches"} {
		if left, _ := filepath.Glob(filepath.Join(m.home, cache, "bilc", "partial-*")); left != nil {
			t.Errorf("left behind: %v", left)
		}
	}
}

func TestInstallingCanBeForbidden(t *testing.T) {
	m := newMachine(t)
	m.provide("mamba", condaCreate)
	m.env = append(m.env, "BILC_NO_INSTALL=1")
	m.expectSolve(5, "hint: run: bilc setup")
	m.expect(0, "Ready", "", "setup")
	m.expectSolve(0, `"solver": "highs`)
}

func TestTheActiveCondaPrefixIsSearched(t *testing.T) {
	m := newMachine(t)
	m.expectSolve(5, "hint: install micromamba, mamba, conda or pixi, and then run: bilc setup")
	m.env = append(m.env, "CONDA_PREFIX="+filepath.Dir(filepath.Dir(testenv.HiGHS(t))))
	m.expectSolve(0, `"solver": "highs`)
}

func TestPlainDebianGetsCBC(t *testing.T) {
	m := newMachine(t)
	testenv.Named(t, "cbc")
	m.env = append(m.env, "CBC="+testenv.Program(t, "cbc"))
	m.provide("apt-cache", `[ "$2" = coinor-cbc ] && echo Package: coinor-cbc`)
	m.provide("apt-get", `ln -s "$CBC" "$BIN/cbc"`)
	m.provide("sudo", `PATH=$BIN exec "$@"`)
	m.expectSolve(5, "apt-get install -y coinor-cbc")
	m.expect(5, "no solver was installed", "", "setup")
	m.expect(5, "no solver was installed", "no\n", "setup")
	if strings.Contains(m.calls(), "apt-get") {
		t.Fatal("apt-get ran without consent")
	}
	m.expect(0, "Ready: bilc will solve with cbc", "y\n", "setup")
	m.expectSolve(0, "note: using cbc")
	m.expectSolve(5, "bilc setup", "--solver", "highs")
}

func TestSetupPrefersHiGHSFromThePackageManager(t *testing.T) {
	m := newMachine(t)
	m.provide("apt-cache", "echo Package: $2")
	m.provide("apt-get", "")
	m.expectSolve(5, "apt-get install -y libhighs1")
	m.provide("brew", "echo no bottle; exit 1")
	m.expect(5, "no bottle", "", "setup", "--yes")
}

// faultyHiGHS passes for version 1.14, and crashes if it is run with presolve. The real library does the rest.
const faultyHiGHS = `#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
int Highs_getStringOptionValue(void *, const char *, char *);
int Highs_versionMinor(void) { return 14; }
int Highs_run(void *highs) {
	char presolve[512];
	Highs_getStringOptionValue(highs, "presolve", presolve);
	if (strcmp(presolve, "off")) abort();
	return ((int (*)(void *))dlsym(RTLD_NEXT, "Highs_run"))(highs);
}`

func TestAFaultyHiGHSIsALastResortAndRunsWithoutPresolve(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the stand-in is built for Linux")
	}
	m, prefix, library := newMachine(t), t.TempDir(), testenv.HiGHS(t)
	if err := errors.Join(os.Mkdir(prefix+"/lib", 0o777), os.Symlink("libhighs.so.1.14.0", prefix+"/lib/libhighs.so.1")); err != nil {
		t.Fatal(err)
	}
	build := exec.Command(testenv.Program(t, "gcc"), "-shared", "-fPIC", "-o", prefix+"/lib/libhighs.so.1.14.0", "-xc", "-", "-xnone", library, "-Wl,-rpath,"+filepath.Dir(library))
	build.Stdin = strings.NewReader(faultyHiGHS)
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	plain, active := m.env, append(slices.Clone(m.env), "CONDA_PREFIX="+prefix)
	m.env = active
	m.expectSolve(0, "runs with presolve off", "--algorithm", "a1")
	m.env = plain
	m.provide("micromamba", condaCreate)
	m.expect(0, "Installing HiGHS", "", "setup")
	m.env = active
	if output, _ := m.bilc("", "solvers"); strings.Contains(output, "presolve") {
		t.Errorf("the faulty version is still preferred:\n%s", output)
	}
	m.env = append(m.env, "BILC_HIGHS="+prefix)
	m.expectSolve(0, `"solver": "highs 1.14.`, "--algorithm", "a1")
}
