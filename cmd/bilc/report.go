package main

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"bilc/backends"
	"bilc/internal/app/explain"
	"bilc/internal/base/safefile"
	"bilc/internal/format/solution"
	"bilc/internal/load"
	"bilc/internal/render/report"
	"bilc/models"
)

// A report's analysis may take this long, and the shorter time once the command has been stopped.
const reportTime, reportGrace = 30 * time.Second, 2 * time.Second

// reportFlag is --report, with what the command knows for the report beyond its result.
type reportFlag struct {
	report.Facts
	solver  backends.Solver
	threads int
	answers []float64 // what followers did, where that is no solution
	start   *solution.Solution
	path    string
	stopped <-chan struct{}
}

func (f *reportFlag) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "report", "", "also write a report for a meeting to `FILE.html`")
}

// readStart reads the solution from which to show the change, if there is a path.
func (f *reportFlag) readStart(cmd *cobra.Command, path string, b *models.Bilevel) (err error) {
	if path != "" {
		f.StartName = path
		f.start, err = readSolution(cmd, path, b, solution.Lenient)
	}
	return err
}

// check finds a fault in --report before any time is spent.
func (f *reportFlag) check(cmd *cobra.Command, model *load.Model) error {
	if !cmd.Flags().Changed("report") {
		return nil
	}
	if !slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(f.path))) {
		return usageErrorf("--report needs a file whose name ends in .html")
	}
	f.stopped, f.Files, f.Version = cmd.Context().Done(), model.Files, version()
	f.Changes, _ = cmd.Flags().GetStringArray("set")
	if err := keepInputs(model, f.path); err != nil {
		return err
	}
	return safefile.Check(f.path)
}

func (f *reportFlag) write(cmd *cobra.Command, program *models.Bilevel, result *models.Result) error {
	if f.path == "" {
		return nil
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), reportTime)
	defer cancel()
	go func() {
		select {
		case <-f.stopped:
			time.AfterFunc(reportGrace, cancel)
		case <-ctx.Done():
		}
	}()
	f.Program, f.Result = program, result
	explain.Report(ctx, newOracle(program, f.solver, f.threads), &f.Facts, f.answers, f.start)
	return safefile.Write(f.path, f.Write)
}
