package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"bilc/examples"
	"bilc/internal/base/safefile"
	"bilc/internal/format/tables"
	"bilc/internal/load"
	"bilc/models/media"
)

func init() { register(groupResearch, newGenerateCommand) }

func newGenerateCommand() *cobra.Command {
	var seed int64
	var output string
	cmd := &cobra.Command{
		Use:   "generate CLASS",
		Short: "Draw a random TV market, as data for M-Patron or M-Spot",
		Example: `  bilc generate prime --seed 7 --output prime.json
  bilc generate base --clients 12 --break-seconds 105-150 --output crowded.xlsx
  bilc generate week --days 14 --output fortnight`,
		Args: arguments("CLASS"),
		RunE: func(cmd *cobra.Command, args []string) error {
			recipe, err := recipeFromFlags(cmd, args[0])
			if err != nil {
				return usageError{err}
			}
			// Through a pipe, so that Ctrl-C needn't wait for the drawing.
			market, drawn := io.Pipe()
			defer market.Close()
			go func() { drawn.CloseWithError(recipe.Write(drawn, seed)) }()
			context.AfterFunc(cmd.Context(), func() { drawn.CloseWithError(context.Canceled) })
			write := func(w io.Writer) error {
				_, err := io.Copy(w, market)
				return err
			}
			switch {
			case output == "":
				return write(cmd.OutOrStdout())
			case strings.EqualFold(filepath.Ext(output), ".json"):
				return safefile.Write(output, write)
			}
			return writeMarketTables(cmd, output, recipe, market)
		},
	}
	cmd.Long = cmd.Short + ".\nA class, its settings and a seed always give the same market.\n\nClasses:"
	for _, class := range media.Classes() {
		cmd.Long += fmt.Sprintf("\n  %-9s %s", class.Name, class.About)
		cmd.ValidArgs = append(cmd.ValidArgs, class.Name+"\t"+class.About)
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Int64Var(&seed, "seed", 1, "draw market number `N`")
	flags.StringVarP(&output, "output", "o", "", "write to `PATH`: .json, .xlsx, or else a folder of CSV files (default: JSON on standard output)")
	for _, setting := range media.Settings() {
		flags.Var(&settingFlag{form: setting.Form}, setting.Name, setting.About)
	}
	limitMemory(cmd)
	return cmd
}

func recipeFromFlags(cmd *cobra.Command, class string) (*media.Recipe, error) {
	recipe, err := media.NewRecipe(class)
	if err != nil {
		return nil, err
	}
	for _, setting := range media.Settings() {
		if flag := cmd.Flags().Lookup(setting.Name); flag.Changed {
			if err := recipe.Set(setting.Name, flag.Value.String()); err != nil {
				return nil, fmt.Errorf("--%w", err)
			}
		}
	}
	return recipe, nil
}

// writeMarketTables lays a market out as bilc data would for its model.
func writeMarketTables(cmd *cobra.Command, path string, recipe *media.Recipe, drawn io.Reader) error {
	name := recipe.Model() + ".bilevel"
	model, err := examples.Files.ReadFile(name)
	if err != nil {
		return err
	}
	market, err := io.ReadAll(drawn)
	if err != nil {
		return err
	}
	given, err := load.Inputs(cmd.Context(), load.Request{
		Path: name, Source: model, Data: []string{"market"}, Contents: map[string][]byte{"market": market},
	})
	if err != nil {
		return err
	}
	warnings, err := tables.Write(cmd.Context(), path, given.Schema, given.Data)
	printDiagnostics(cmd.ErrOrStderr(), warnings)
	return err
}

// A settingFlag holds its text until the class is known, which decides what is valid.
type settingFlag struct{ form, text string }

func (f *settingFlag) Type() string   { return f.form }
func (f *settingFlag) String() string { return f.text }

func (f *settingFlag) Set(text string) error {
	f.text = text
	return nil
}
