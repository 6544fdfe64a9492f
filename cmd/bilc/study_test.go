package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"bilc/internal/testkit/testenv"
)

func TestShardsWithOneKilledEqualAPlainRun(t *testing.T) {
	testenv.Solver(t)
	dir := t.TempDir()
	plan := fmt.Sprintf(`model = %q
		track = "price[p1]"
		generate = {class = "tiny", seeds = "1-6"}
		sweep = {generate = "clients", values = [1, 2]}
		solve = {algorithms = ["auto", "a1"]}`, testenv.Root(t, "examples/mpatron.bilevel"))
	if err := os.WriteFile(filepath.Join(dir, "plan.toml"), []byte(plan), 0o666); err != nil {
		t.Fatal(err)
	}
	start := func(args ...string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "bilc", append([]string{"study", "plan.toml", "--jobs", "1"}, args...)...)
		cmd.Dir, cmd.Stderr = dir, &bytes.Buffer{}
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		return cmd
	}
	finish := func(cmds ...*exec.Cmd) {
		for _, cmd := range cmds {
			if err := cmd.Wait(); err != nil {
				t.Fatalf("%v: %v\n%s", cmd.Args, err, cmd.Stderr)
			}
		}
	}
	finish(start("--output", "plain"))

	victim := start("--output", "shared", "--shard", "2/3")
	for deadline := time.Now().Add(time.Minute); len(storedRuns(t, dir)) < 2; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the shard wrote no results")
		}
	}
	_ = victim.Process.Kill()
	_ = victim.Wait()
	early := storedRuns(t, dir)
	finish(start("--output", "shared", "--shard", "1/3"), start("--output", "shared", "--shard", "2/3"), start("--output", "shared", "--shard", "3/3"))
	merge := start("--output", "shared")
	finish(merge)

	if log := fmt.Sprint(merge.Stderr); !strings.Contains(log, "24 of 24 runs are already done") {
		t.Errorf("the shards left runs to the merge:\n%s", log)
	}
	final := storedRuns(t, dir)
	for name, text := range early {
		if final[name] != text { // a second run would have had other times
			t.Errorf("%s was run twice", name)
		}
	}
	if diff := cmp.Diff(runsWithoutTimes(t, dir, "plain"), runsWithoutTimes(t, dir, "shared")); diff != "" {
		t.Error(diff)
	}
}

func storedRuns(t *testing.T, dir string) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, "shared", "runs", "*.json"))
	runs := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		runs[filepath.Base(path)] = string(text)
	}
	return runs
}

func runsWithoutTimes(t *testing.T, dir, study string) [][]string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, study, "runs.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) != 25 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	for _, heading := range []string{"seconds", "cpu_seconds"} {
		column := slices.Index(rows[0], heading)
		for _, row := range rows[1:] {
			row[column] = ""
		}
	}
	return rows
}
