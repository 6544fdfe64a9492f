package main

import (
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"bilc/internal/format/resultfile"
	"bilc/internal/mip/setup"
)

func init() { register(groupTools, newSolversCommand) }

func newSolversCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "solvers",
		Short:   "List the solvers on this machine, and how to get the rest",
		Example: "  bilc solvers",
		Args:    arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			entries := setup.Survey(cmd.Context())
			if asJSON {
				return resultfile.Encode(cmd.OutOrStdout(), struct {
					Format  int           `json:"format"`
					Solvers []setup.Entry `json:"solvers"`
				}{1, entries})
			}
			return printSolvers(cmd.OutOrStdout(), entries)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the list as JSON")
	return cmd
}

func printSolvers(w io.Writer, entries []setup.Entry) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "solver\tversion\tpath, or how to get it")
	for _, e := range entries {
		version, place := "not found", e.Remedy
		if e.Found {
			version, place = cmp.Or(e.Version, "unknown"), e.Path
		}
		if e.Note != "" {
			place += " (" + e.Note + ")"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", e.Name, version, place)
	}
	return table.Flush()
}
