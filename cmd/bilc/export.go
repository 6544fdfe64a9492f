package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"bilc/internal/app/export"
	"bilc/internal/driver"
	"bilc/internal/format/mibs"
	"bilc/internal/format/mipfile"
	"bilc/internal/format/resultfile"
)

func init() { register(groupResearch, newExportCommand) }

type exportCommand struct {
	data                    *dataFlags
	form, algorithm, solver *string
	output                  string
	fix                     *fixFlag
	asJSON                  bool
}

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export MODEL --output FILE.lp|FILE.mps",
		Short: "Write the model as LP or MPS, for CPLEX, Xpress or any other solver",
		Long: `Write the model as LP or MPS, for CPLEX, Xpress or any other solver.

Forms:
  exact       one MIP whose optimum is the bilevel optimum
  relaxation  the first master of the cut loop, which gives only a bound; --algorithm a1 adds A1's cuts
  followers   each follower's own problem at the leader's values in --fix, as FILE-FOLLOWER.lp
  mibs        the model itself, if it has no products, as FILE.mps and FILE.aux for MibS
  kkt         continuous followers' optimality conditions, with SOS1 sets and no bound on any multiplier

An MPS file always minimises, so a maximised objective is negated in it.`,
		Example: `  bilc export mpatron.bilevel --output exact.lp
  bilc export mpatron.bilevel --form relaxation --algorithm a1 --output master.mps
  bilc export mpatron.bilevel --form followers --fix result.json --output answer.lp`,
		Args: arguments("MODEL"),
	}
	e := &exportCommand{
		data: addDataFlags(cmd), solver: addSolverFlag(cmd),
		form:      addChoiceFlag(cmd, "form", string(export.Exact), "write the `FORM`", export.Forms()),
		algorithm: addChoiceFlag(cmd, "algorithm", string(driver.Auto), "write the relaxation of the algorithm `NAME`", algorithmNames),
	}
	cmd.Flags().StringVarP(&e.output, "output", "o", "", "write to `FILE`, which ends in .lp or .mps")
	e.fix = addFixFlag(cmd, "for --form followers, take the leader's values from `SOLUTION`")
	cmd.Flags().BoolVar(&e.asJSON, "json", false, "say what was written as JSON")
	cmd.RunE = e.run
	return cmd
}

func (e *exportCommand) checkFlags() error {
	format, known := mipfile.FormatOf(e.output)
	switch form := export.Form(*e.form); {
	case !known:
		return usageErrorf("give --output a file whose name ends in .lp or .mps")
	case form == export.Followers && e.fix.given == nil:
		return usageErrorf("--form followers needs the leader's values: add --fix SOLUTION")
	case form != export.Followers && e.fix.given != nil:
		return usageErrorf("--fix goes with --form followers")
	case form == export.MibS && format != mipfile.MPS:
		return usageErrorf("--form mibs writes an MPS file and an auxiliary file: end --output with .mps")
	case form != export.Relaxation && *e.algorithm != string(driver.Auto):
		return usageErrorf("--algorithm goes with --form relaxation")
	}
	return nil
}

func (e *exportCommand) run(cmd *cobra.Command, args []string) error {
	if err := e.checkFlags(); err != nil {
		return err
	}
	model, err := e.data.open(cmd, args[0])
	if err != nil {
		return err
	}
	if err := keepInputs(model, e.output); err != nil {
		return err
	}
	if export.Form(*e.form) == export.MibS {
		if err := keepInputs(model, mibs.AuxiliaryPath(e.output)); err != nil {
			return err
		}
	}
	request := export.Request{
		Form: export.Form(*e.form), Path: e.output,
		Search: driver.Options{Algorithm: driver.Algorithm(*e.algorithm), Solver: lazySolver(cmd, *e.solver)},
	}
	if e.fix.given != nil {
		fixed, err := e.fix.read(cmd, model)
		if err != nil {
			return err
		}
		if err := fixed.RequireLeader(); err != nil {
			return err
		}
		request.Fix = fixed.Point
	}
	report, err := export.Write(cmd.Context(), model.Program, request)
	if err != nil {
		return model.Locate(err)
	}
	for _, note := range report.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", note)
	}
	for _, warning := range report.Warnings {
		printWarning(cmd.ErrOrStderr(), warning)
	}
	if e.asJSON {
		return resultfile.Encode(cmd.OutOrStdout(), struct {
			Format int `json:"format"`
			export.Report
		}{resultfile.Format, report})
	}
	for _, f := range report.Files {
		fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s (columns: %d, integer: %d, rows: %d)\n", f.Path, f.Columns, f.Integers, f.Rows)
	}
	return nil
}
