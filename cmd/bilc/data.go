package main

import (
	"github.com/spf13/cobra"

	"bilc/internal/format/tables"
	"bilc/internal/load"
)

func init() { register(groupTools, newDataCommand) }

func newDataCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "data MODEL --output PATH",
		Short: "Write a model's data in another form, or empty tables to fill in",
		Example: `  bilc data mpatron.bilevel --output market.xlsx
  bilc data mpatron.bilevel --data market.xlsx --set 'need[c1]=90' --output scenario.json`,
		Args: arguments("MODEL"),
	}
	flags := addDataFlags(cmd)
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `PATH`: .json, .xlsx, or else a folder of CSV files")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if output == "" {
			return usageErrorf("--output is missing: name a .json or .xlsx file, or a folder")
		}
		ctx, request := cmd.Context(), flags.request(args[0])
		request.Draft = true
		given, err := abandonable(ctx, func() (*load.Given, error) {
			if err := takeStdin(&request); err != nil {
				return nil, err
			}
			return load.Inputs(ctx, request)
		})
		if err != nil {
			return err
		}
		printDiagnostics(cmd.ErrOrStderr(), given.Warnings)
		if err := keepInputs(&load.Model{Files: given.Files}, output); err != nil {
			return err
		}
		warnings, err := tables.Write(ctx, output, given.Schema, given.Data)
		printDiagnostics(cmd.ErrOrStderr(), warnings)
		return err
	}
	return cmd
}
