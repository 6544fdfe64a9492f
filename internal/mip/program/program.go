// Package program drives solvers through their command-line programs.
//
// Each solve hands over an MPS file in a folder of its own. Exit codes and solution files prove little,
// so every answer is checked against the model before it is believed.
package program

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"bilc/internal/base/process"
	"bilc/internal/mip/engine"
	"bilc/internal/mip/highs"
)

// A Driver knows one solver's program.
type Driver struct {
	Name    string // as --solver takes it
	Command string // as PATH has it
	Source  string // how to get it
	Limits  string // what it can't honour, if anything
	// Untried says that the driver follows the program's documents and was never run against it.
	Untried bool

	version        invocation
	versionPattern string
	oldest         string // version that the driver works with, if that matters
	interruptible  bool   // it stops on Ctrl-C and still writes its answer
	dropsColumns   bool   // that are in no row
	needsInteger   bool   // its way of reporting on an LP isn't known
	invoke         func(*job) invocation
	read           func(*job) (answer, error)
}

// An invocation is all that one run is given besides the model.
type invocation struct {
	args  []string
	stdin string
	files []file
}

type file struct{ name, text string }

// UntriedLabel marks a driver that is Untried.
const UntriedLabel = "not run against the real program"

// Drivers lists the drivers, in the order that bilc falls back on them.
func Drivers() []Driver {
	return []Driver{highsDriver, scipDriver, cbcDriver, glpkDriver, cplexDriver, xpressDriver, gurobiDriver}
}

// Variable is the environment variable that may hold the program's path, such as BILC_CPLEX.
func (d Driver) Variable() string {
	return "BILC_" + strings.ToUpper(strings.ReplaceAll(d.Name, "-", "_"))
}

// A Program is a driver whose program has been found.
type Program struct {
	Driver
	Path    string
	Version string // empty if it would not say

	notices io.Writer
	noted   sync.Once
}

// Find looks for the program and asks for its version. It takes one with a faulty presolve only if that is
// named, or if there is no other. The program's later notices go to the writer.
func (d Driver) Find(ctx context.Context, notices io.Writer) (*Program, error) {
	paths, err := d.locate()
	if err != nil {
		return nil, err
	}
	var p *Program
	for _, path := range paths {
		p = &Program{Driver: d, Path: path, notices: notices}
		p.Version = p.askVersion(ctx)
		if !p.HasFaultyPresolve() {
			break
		}
	}
	if p.Version != "" && slices.Compare(versionNumbers(p.Version), versionNumbers(d.oldest)) < 0 {
		return nil, fmt.Errorf("%s is version %s, and bilc's driver needs %s or later", p.Path, p.Version, d.oldest)
	}
	return p, nil
}

func (p *Program) askVersion(ctx context.Context) (version string) {
	const patience = 5 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	// A program that can't even do this will fail its first solve, with a log that says why.
	_ = inFreshFolder(func(folder string) error {
		log, err := p.run(ctx, folder, p.version, process.Kill)
		version = lastMatch(log, p.versionPattern)
		return err
	})
	return version
}

func versionNumbers(version string) (numbers []int) {
	for part := range strings.SplitSeq(version, ".") {
		number, _ := strconv.Atoi(part)
		numbers = append(numbers, number)
	}
	return numbers
}

// HasFaultyPresolve reports whether this is a HiGHS that must run with presolve off.
func (p *Program) HasFaultyPresolve() bool {
	return p.Driver.Name == highsDriver.Name && highs.HasFaultyPresolve(p.Version)
}

// First finds the first of the programs that is installed, or returns nil.
func First(ctx context.Context, notices io.Writer) *Program {
	for _, driver := range Drivers() {
		if found, err := driver.Find(ctx, notices); err == nil {
			return found
		}
	}
	return nil
}

// Introduce tells the user what not to count on.
func (p *Program) Introduce() {
	if p.Limits != "" {
		fmt.Fprintf(p.notices, "note: %s: %s\n", p.Driver.Name, p.Limits)
	}
	if p.HasFaultyPresolve() {
		fmt.Fprintln(p.notices, "note:", highs.PresolveNote)
	}
	if p.Untried {
		fmt.Fprintf(p.notices, "note: bilc's driver for %s was %s\n", p.Driver.Name, UntriedLabel)
	}
}

// locate gives the program that is named, or else every one on PATH, in order.
func (d Driver) locate() (paths []string, err error) {
	named := os.Getenv(d.Variable())
	candidates := []string{named}
	if named == "" {
		for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
			if filepath.IsAbs(folder) {
				candidates = append(candidates, filepath.Join(folder, d.Command))
			}
		}
		candidates = append(candidates, d.installed()...)
	}
	for _, candidate := range candidates {
		if path, err := exec.LookPath(candidate); err == nil {
			path, _ = filepath.Abs(path)
			paths = append(paths, path)
		}
	}
	switch {
	case paths != nil:
		return paths, nil
	case named != "":
		return nil, fmt.Errorf("%s is %s, which is not a program\n  hint: set it to the path of %s", d.Variable(), named, d.Command)
	}
	return nil, fmt.Errorf("the program %s is not on PATH\n  hint: %s; if it is installed, set %s to its path", d.Command, d.Source, d.Variable())
}

// Name is the solver's name and version.
func (p *Program) Name() string { return strings.TrimSpace(p.Driver.Name + " " + p.Version) }

// Start returns the program itself, which keeps nothing from one solve to the next.
func (p *Program) Start() engine.Session { return p }

// Close does nothing.
func (p *Program) Close() {}

func (p *Program) run(ctx context.Context, folder string, call invocation, ending func() process.Ending) (log string, err error) {
	for _, f := range call.files {
		if err := os.WriteFile(filepath.Join(folder, f.name), []byte(f.text), 0o600); err != nil {
			return "", err
		}
	}
	cmd := exec.Command(p.Path, call.args...)
	cmd.Dir = folder
	if call.stdin != "" {
		cmd.Stdin = strings.NewReader(call.stdin)
	}
	return process.Run(ctx, cmd, ending)
}

func inFreshFolder(work func(folder string) error) error {
	folder, err := os.MkdirTemp("", "bilc-")
	if err != nil {
		return fmt.Errorf("%w\n  hint: set TMPDIR to a folder that can be written to", err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	return work(folder)
}

// lastMatch is the first group of a pattern's last match, or empty.
func lastMatch(text, pattern string) string {
	matches := regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1)
	if matches == nil {
		return ""
	}
	return matches[len(matches)-1][1]
}
