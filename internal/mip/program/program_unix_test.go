//go:build unix

package program

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"bilc/internal/mip/engine"
	"bilc/models"
)

// install puts a program that only prints its version into a new folder, and returns that.
func install(t *testing.T, name, banner string) string {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\necho "+banner+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestAFaultyHiGHSIsALastResortAndRunsWithoutPresolve(t *testing.T) {
	faulty, sound := install(t, "highs", "HiGHS version 1.14.0"), install(t, "highs", "HiGHS version 1.13.1")
	for _, c := range []struct{ path, named, want string }{
		{faulty + ":" + sound, "", "1.13.1"}, {faulty, "", "1.14.0"}, {sound, faulty + "/highs", "1.14.0"},
	} {
		t.Setenv("PATH", c.path)
		t.Setenv("BILC_HIGHS_CLI", c.named)
		var notices strings.Builder
		p, err := highsDriver.Find(t.Context(), &notices)
		if err != nil || p.Version != c.want {
			t.Fatalf("%+v: got %+v, %v", c, p, err)
		}
		p.Introduce()
		j, err := p.newJob(&models.MIP{}, engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		off, told := slices.Contains(p.invoke(j).args, "--presolve"), strings.Contains(notices.String(), "presolve off")
		if want := c.want == "1.14.0"; off != want || told != want {
			t.Errorf("%+v: presolve off is %v, with the notices %q", c, off, &notices)
		}
	}
}

func TestAnOldGurobiIsRefused(t *testing.T) {
	t.Setenv("BILC_GUROBI", "")
	for version, refused := range map[string]bool{"9.1.2": true, "9.5.0": false, "10.0.1": false} {
		t.Setenv("PATH", install(t, "gurobi_cl", "Gurobi Optimizer version "+version))
		if _, err := gurobiDriver.Find(t.Context(), io.Discard); (err != nil) != refused || refused && !strings.Contains(err.Error(), "9.5 or later") {
			t.Errorf("%s: got %v", version, err)
		}
	}
}

func TestSettingsThatAreNotAskedForAreLeftOut(t *testing.T) {
	j := &job{Options: engine.Options{Gap: 0.01, NodeLimit: 7}, seconds: 2.5}
	got := j.fill("time $seconds", "gap=$gap", "seed $seed", "nodes $nodes", "read $start.mst", "go")
	if want := []string{"time 2.5", "gap=0.01", "nodes 7", "go"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
