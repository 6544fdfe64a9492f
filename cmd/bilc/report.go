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
	"bilc/internal/base/parallel"
	"bilc/internal/base/safefile"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/solution"
	"bilc/internal/load"
	"bilc/internal/render/report"
	"bilc/models"
)

const (
	// A report's analysis may take reportTime, but only reportGrace once the command has been stopped.
	reportTime, reportGrace = 30 * time.Second, 500 * time.Millisecond
	startShare              = 0.4
)

// reportFlag is --report, with what the command knows beyond its result. A workbook shows some of that too.
type reportFlag struct {
	report.Facts
	path    string
	solver  backends.Solver
	threads int
	start   *solution.Solution
	// late ends shortly after the command is stopped.
	late context.Context
	stop context.CancelFunc
}

func (f *reportFlag) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "report", "", "also write a report for a meeting to `FILE.html`")
}

// readStart reads the solution from which to show the change, if there is a path.
func (f *reportFlag) readStart(cmd *cobra.Command, path string, model *load.Model) (err error) {
	if path != "" {
		f.StartName = path
		f.start, err = readSolution(cmd, path, model, solution.Lenient)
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
	if err := keepInputs(model, f.path); err != nil {
		return err
	}
	return safefile.Check(f.path)
}

// begin evaluates the start, while there is still time. It leaves most of any limit to what follows.
func (f *reportFlag) begin(cmd *cobra.Command, model *load.Model) {
	f.Program, f.Files, f.Version = model.Program, model.Files, version()
	f.Scaled, _ = cmd.Flags().GetStringArray("scale")
	f.Changes, _ = cmd.Flags().GetStringArray("set")
	f.late, f.stop = parallel.Linger(cmd.Context(), reportGrace)
	if f.start != nil {
		f.Start = f.start.Point
		ctx, cancel := parallel.Share(cmd.Context(), startShare)
		defer cancel()
		f.analyse(ctx, func(ctx context.Context, o *oracle.Oracle, facts *report.Facts) {
			explain.DescribeStart(ctx, o, f.solver, facts, f.start)
		})
	}
}

// finish works out what is shown of the result. Only the report has its explanation.
func (f *reportFlag) finish(result *models.Result) {
	defer f.stop()
	f.Result = result
	explain.DescribeResult(newOracle(f.Program, f.solver, f.threads), &f.Facts)
	if f.path != "" {
		f.analyse(f.late, explain.AddExplanation)
	}
}

// analyse keeps the facts as they were if the work doesn't end in time.
func (f *reportFlag) analyse(ctx context.Context, work func(context.Context, *oracle.Oracle, *report.Facts)) {
	ctx, cancel := context.WithTimeout(ctx, reportTime)
	defer cancel()
	facts := f.Facts
	done, err := abandonable(ctx, func() (*report.Facts, error) {
		work(ctx, newOracle(facts.Program, f.solver, f.threads), &facts)
		return &facts, nil
	})
	if err != nil {
		f.Lapse = err
		return
	}
	f.Facts = *done
}
