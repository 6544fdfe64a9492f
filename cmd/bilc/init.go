package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"bilc/examples"
	"bilc/internal/base/safefile"
)

func init() { register(groupTools, newInitCommand) }

const defaultTemplate = "mpatron"

func newInitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init [TEMPLATE] [DIR]",
		Short: "Write a working model, with its data, to start from",
		Long: "Write a working model, with its data, into DIR or the current folder.\n" +
			"The default template is " + defaultTemplate + ". No file is ever overwritten.",
		Example: "  bilc init\n  bilc init --list\n  bilc init bakery flour",
		Args:    arguments("[TEMPLATE]", "[DIR]"),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return templates(), cobra.ShellCompDirectiveNoFileComp
			}
			return nil, cobra.ShellCompDirectiveFilterDirs
		},
	}
	list := cmd.Flags().Bool("list", false, "list the templates, and write nothing")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *list {
			return listTemplates(cmd.OutOrStdout())
		}
		template, dir := defaultTemplate, "."
		if len(args) > 0 {
			template = strings.TrimSuffix(args[0], ".bilevel")
		}
		if len(args) > 1 {
			dir = args[1]
		}
		if !slices.Contains(templates(), template) {
			return usageErrorf("there is no template %q\n  hint: choose one of %s; a folder comes second, as in: bilc init %s %s",
				args[0], strings.Join(templates(), ", "), defaultTemplate, shellQuote(args[0]))
		}
		return writeTemplate(cmd.OutOrStdout(), template, dir)
	}
	return cmd
}

func templates() []string {
	names, _ := fs.Glob(examples.Files, "*.bilevel")
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".bilevel")
	}
	return names
}

// templateFiles lists a template's model, and then its data.
func templateFiles(template string) []string {
	files := []string{template + ".bilevel"}
	for _, pattern := range []string{".json", "-*.json", ".xlsx"} {
		matches, _ := fs.Glob(examples.Files, template+pattern)
		files = append(files, matches...)
	}
	return files
}

// listTemplates describes each template by the comment that opens it.
func listTemplates(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, template := range templates() {
		text, err := examples.Files.ReadFile(template + ".bilevel")
		if err != nil {
			return err
		}
		comment, _, _ := strings.Cut(string(text), "\n\n")
		for line := range strings.Lines(comment) {
			fmt.Fprintf(table, "%s\t%s\n", template, strings.TrimSpace(strings.TrimPrefix(line, "#")))
			template = ""
		}
	}
	return table.Flush()
}

func writeTemplate(w io.Writer, template, dir string) error {
	files := templateFiles(template)
	for _, name := range files {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fmt.Errorf("%s already exists, so nothing was written\n  hint: name another folder: bilc init %s DIR",
				filepath.Join(dir, name), template)
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("can't create the folder %s: %w", dir, errors.Unwrap(err))
	}
	err := safefile.WriteDir(dir, func(staging string) error {
		for _, name := range files {
			text, err := examples.Files.ReadFile(name)
			if err == nil {
				err = os.WriteFile(filepath.Join(staging, name), text, 0o666)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, name := range files {
		fmt.Fprintln(w, "wrote", filepath.Join(dir, name))
	}
	_, err = fmt.Fprintln(w, "Solve it with: bilc solve", shellQuote(filepath.Join(dir, files[0])))
	return err
}

// shellQuote spells a path for a command that the user may paste.
func shellQuote(text string) string {
	if !strings.ContainsAny(text, " \t\n'\"$`&|;<>()[]{}*?!#~") {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
