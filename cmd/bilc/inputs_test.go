package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"bilc/internal/testkit/sheettest"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// A cappedRun is what came of running bilc with a gigabyte of memory.
type cappedRun struct {
	exit           int
	stdout, stderr string
}

// runCapped takes the arguments as a shell would. The cap holds on Linux, and without the race detector.
func runCapped(t *testing.T, folder, arguments string) cappedRun {
	t.Helper()
	script := "exec bilc " + arguments
	if info, _ := debug.ReadBuildInfo(); runtime.GOOS == "linux" && !slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		script = "ulimit -d 1000000 && " + script
	}
	var stdout, stderr bytes.Buffer
	cmd := command(t, testenv.Program(t, "sh"), "-c", script)
	cmd.Dir, cmd.Stdout, cmd.Stderr = folder, &stdout, &stderr
	err := cmd.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Fatal(err)
	}
	return cappedRun{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func (r cappedRun) check(t *testing.T, exit int, fragments string) {
	t.Helper()
	if r.exit != exit || strings.Contains(r.stderr, "goroutine ") {
		t.Fatalf("exit code %d, want %d:\n%.2000s", r.exit, exit, r.stderr)
	}
	for fragment := range strings.SplitSeq(fragments, "|") {
		if !strings.Contains(r.stderr, fragment) {
			t.Errorf("the messages lack %q:\n%.2000s", fragment, r.stderr)
		}
	}
}

func TestInputsThatUsersBring(t *testing.T) {
	folder := testenv.Root(t, "testdata/inputs")
	for _, row := range testenv.Rows(t, filepath.Join(folder, "expected.tsv")) {
		t.Run(row["case"], func(t *testing.T) {
			exit, err := strconv.Atoi(row["exit"])
			if err != nil {
				t.Fatal(err)
			}
			if exit != 1 {
				testenv.Solver(t)
			}
			run := runCapped(t, folder, strings.ReplaceAll(row["arguments"], "{models}", "../models"))
			run.check(t, exit, row["must_say"])
			if exit != 0 {
				return
			}
			var result struct {
				Status    string
				Objective float64
			}
			want, err := strconv.ParseFloat(row["objective"], 64)
			if err := errors.Join(err, json.Unmarshal([]byte(run.stdout), &result)); err != nil {
				t.Fatal(err)
			}
			if result.Status != "optimal" || math.Abs(result.Objective-want) > 1e-6*math.Abs(want) || strings.Contains(run.stderr, "warning") {
				t.Errorf("got %+v, want the optimum %v and no warning:\n%s", result, want, run.stderr)
			}
		})
	}
}

func TestHugeDataIsRefusedWithinAGigabyte(t *testing.T) {
	model, folder := testenv.Root(t, "testdata/models/interdiction.bilevel"), t.TempDir()
	for _, c := range []struct {
		file    string
		content []byte
		size    int64 // to lengthen the file to
		want    string
	}{
		{file: "long.csv", size: 5 << 30, want: "the limit is 64 MiB"},
		{file: "long.xlsx", size: 5 << 30, want: "the limit is 64 MiB"},
		{file: "long.json", size: 5 << 30, want: "limit"},
		{file: "deep.json", content: bytes.Repeat([]byte("["), 1<<20), want: "deep.json:1:"},
		{file: "tall.csv", content: bytes.Repeat([]byte("1,2,3,4\n"), 5_000_000), want: "tall.csv:500001:1:|2000000 cells"},
		{file: "wide.csv", content: bytes.Repeat([]byte("1,"), 10_000_000), want: "wide.csv:1:|16384 columns"},
		{file: "packed.xlsx", content: sheettest.Workbook{Filler: strings.Repeat(" ", 1<<20), Repeat: 257}.Bytes(t), want: "unpacks to at least 257 MiB"},
		{file: "merged.xlsx", content: sheettest.Workbook{
			Sheet: "<sheetData>" + strings.Repeat("<row><c><v>1</v></c></row>", 1000) + `</sheetData><mergeCell ref="A1:XFD1000"/>`,
		}.Bytes(t), want: "2000000 cells"},
	} {
		t.Run(c.file, func(t *testing.T) {
			path := filepath.Join(folder, c.file)
			if err := errors.Join(os.WriteFile(path, c.content, 0o666), os.Truncate(path, max(c.size, int64(len(c.content))))); err != nil {
				t.Fatal(err)
			}
			runCapped(t, folder, "check '"+model+"' --data "+c.file).check(t, 1, c.want)
		})
	}
}

// followRows runs each command of a folder's expected.tsv. One that merely "ends" may do so with a solution, a refusal or neither.
func followRows(t *testing.T, path string) {
	t.Helper()
	testenv.Solver(t)
	folder := testenv.Root(t, path)
	for _, row := range testenv.Rows(t, filepath.Join(folder, "expected.tsv")) {
		t.Run(row["case"], func(t *testing.T) {
			t.Parallel()
			run := runCapped(t, folder, strings.ReplaceAll(row["arguments"], "{scratch}", "'"+t.TempDir()+"'")+" --json")
			if row["status"] == "ends" {
				if !slices.Contains([]int{exitOK, exitFault, exitNoSolution}, run.exit) || strings.Contains(run.stderr, "goroutine ") {
					t.Errorf("exit code %d:\n%.2000s", run.exit, run.stderr)
				}
				return
			}
			run.check(t, exitOK, row["must_say"])
			want, err := strconv.ParseFloat(row["objective"], 64)
			if err != nil {
				t.Fatal(err)
			}
			got := decodeResult(t, []byte(run.stdout))
			if got.Status != models.Optimal || !(math.Abs(float64(got.Objective)-want) <= 1e-6*math.Abs(want)) {
				t.Errorf("got %+v, want the optimum %v", got, want)
			}
		})
	}
}
