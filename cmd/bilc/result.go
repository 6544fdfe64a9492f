package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"bilc/internal/app/audit"
	"bilc/internal/base/safefile"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/sheet"
	"bilc/internal/format/solution"
	"bilc/internal/load"
	"bilc/internal/render/summary"
	"bilc/models"
)

// resultFlags say where a result goes, and in which form.
type resultFlags struct {
	json, all, duals bool
	output           string
	report           reportFlag
}

func addResultFlags(cmd *cobra.Command) *resultFlags {
	f, flags := &resultFlags{}, cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	flags.BoolVar(&f.all, "all", false, "print long tables whole")
	flags.BoolVar(&f.duals, "duals", false, "also give the duals of continuous followers' constraints")
	flags.StringVarP(&f.output, "output", "o", "", "also write the result to `PATH`: .json, .xlsx, or else a folder of CSV files")
	f.report.add(cmd)
	return f
}

// check finds a fault in --output or --report before any time is spent.
func (f *resultFlags) check(cmd *cobra.Command, model *load.Model) error {
	if err := cmp.Or(f.report.check(cmd, model), f.checkOutput(cmd, model)); err != nil {
		return err
	}
	if f.isPresented() {
		f.report.begin(cmd, model)
	}
	return nil
}

// isPresented reports whether a report or a workbook is to be written.
func (f *resultFlags) isPresented() bool { return f.report.path != "" || sheet.IsWorkbook(f.output) }

func (f *resultFlags) checkOutput(cmd *cobra.Command, model *load.Model) error {
	if !cmd.Flags().Changed("output") {
		return nil
	}
	if f.output == "" {
		return usageErrorf("--output needs a path")
	}
	if err := keepInputs(model, f.output); err != nil {
		return err
	}
	if f.writesJSON() {
		return safefile.Check(f.output)
	}
	return solution.CheckOutput(cmd.Context(), f.output, model.Program)
}

func (f *resultFlags) writesJSON() bool {
	ending := strings.ToLower(filepath.Ext(f.output))
	return ending == ".json" || ending != ".xlsx" && safefile.IsStream(f.output)
}

// deliver writes and prints a result, and returns what the command should end with.
// The program is nil if the command was stopped before it had one; no file is then touched.
func (f *resultFlags) deliver(cmd *cobra.Command, program *models.Bilevel, result *models.Result) error {
	stderr := cmd.ErrOrStderr()
	if f.duals && program != nil {
		audit.AddDuals(cmd.Context(), newOracle(program, f.report.solver, f.report.threads), result)
	}
	for _, warning := range result.Warnings {
		printWarning(stderr, warning)
	}
	// The file comes first, since a closed pipe on standard output would end the process.
	var writeErr, printErr error
	if f.isPresented() && program != nil {
		f.report.finish(result)
	}
	if f.output != "" && program != nil {
		writeErr = f.write(cmd, program, result)
	}
	if f.report.path != "" && program != nil {
		writeErr = errors.Join(writeErr, safefile.Write(f.report.path, f.report.Write))
	}
	if f.json {
		printErr = resultfile.Write(cmd.OutOrStdout(), program, result)
	} else {
		printErr = printResult(cmd.OutOrStdout(), program, result, f.all)
	}
	if result.Reason != "" {
		fmt.Fprintf(stderr, "%s: %s\n", result.Status, result.Reason)
	}
	if err := errors.Join(writeErr, printErr); err != nil {
		printError(stderr, err)
		return exitStatus(exitFault)
	}
	return exitFor(result.Status)
}

func (f *resultFlags) write(cmd *cobra.Command, program *models.Bilevel, result *models.Result) error {
	if result.Point == nil && safefile.Replaces(f.output, f.report.StartName) {
		printWarning(cmd.ErrOrStderr(), f.output+" is left as it was, since there is no solution to put in place of the start")
		return nil
	}
	if f.writesJSON() {
		return safefile.Write(f.output, func(w io.Writer) error { return resultfile.Write(w, program, result) })
	}
	var page *sheet.Page
	if sheet.IsWorkbook(f.output) {
		page = f.report.Sheet()
	}
	warnings, err := solution.Write(cmd.Context(), f.output, program, result, page)
	printDiagnostics(cmd.ErrOrStderr(), warnings)
	return err
}

// printResult lays out a result for a person. Unless all is set, long tables are cut.
func printResult(w io.Writer, b *models.Bilevel, r *models.Result, all bool) error {
	return summary.Write(w, b, r, summary.Options{
		All:  all,
		Cut:  "To see everything, add --all or --json.",
		Bold: paletteFor(w).bold,
	})
}
