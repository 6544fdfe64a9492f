package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"bilc/internal/base/parallel"
	"bilc/internal/base/safefile"
	"bilc/internal/load"
	"bilc/lang"
)

func init() { register(groupTools, newFmtCommand) }

type formatter struct {
	cmd          *cobra.Command
	write, check bool
	failed       bool
}

func newFmtCommand() *cobra.Command {
	f := &formatter{}
	f.cmd = &cobra.Command{
		Use:   "fmt [PATH]...",
		Short: "Lay out models in the one standard way",
		Long: "Lay out models in the one standard way, keeping their comments and meaning.\n" +
			"A folder stands for all its .bilevel files; with no path, or -, standard input is read.\n" +
			"A file with a syntax error is left as it is.",
		Example: "  bilc fmt -w mpatron.bilevel\n  bilc fmt --check .",
		RunE:    func(_ *cobra.Command, paths []string) error { return f.run(paths) },
	}
	f.cmd.Flags().BoolVarP(&f.write, "write", "w", false, "rewrite the files, and print nothing")
	f.cmd.Flags().BoolVar(&f.check, "check", false, "list the files that would change, and exit 1 if there are any")
	return f.cmd
}

func (f *formatter) run(paths []string) error {
	if len(paths) == 0 {
		paths = []string{"-"}
	}
	switch {
	case f.write && f.check:
		return usageErrorf("--write and --check cannot go together")
	case f.write && slices.Contains(paths, "-"):
		return usageErrorf("--write needs the path of a file or a folder")
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			f.folder(path)
		} else {
			f.note(f.file(path))
		}
	}
	if f.failed {
		return exitStatus(exitFault)
	}
	return f.cmd.Context().Err()
}

// note reports an error and goes on, so that one bad file does not hold up the others.
func (f *formatter) note(err error) {
	if err != nil && f.cmd.Context().Err() == nil {
		printError(f.cmd.ErrOrStderr(), err)
		f.failed = true
	}
}

// folder formats the models in a folder and below, except in hidden folders.
func (f *formatter) folder(root string) {
	f.note(fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			f.note(fmt.Errorf("%s: %w", root, err))
		case entry.IsDir() && path != "." && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case !entry.IsDir() && strings.EqualFold(filepath.Ext(path), ".bilevel"):
			f.note(f.file(filepath.Join(root, path)))
		}
		return f.cmd.Context().Err()
	}))
}

func (f *formatter) file(path string) (err error) {
	var text []byte
	if path == "-" {
		path = stdinName
		text, err = parallel.Abandonable(f.cmd.Context(), func(context.Context) ([]byte, error) {
			return io.ReadAll(io.LimitReader(f.cmd.InOrStdin(), lang.MaxModelBytes+1))
		})
	} else {
		text, err = load.ReadModel(path)
	}
	if err != nil {
		return err
	}
	formatted, faults := lang.Format(path, text)
	switch {
	case faults != nil:
		return faults
	case !f.write && !f.check:
		_, err = f.cmd.OutOrStdout().Write(formatted)
	case bytes.Equal(text, formatted):
	case f.write:
		err = safefile.WriteBytes(path, formatted)
	default:
		f.failed = true
		_, err = fmt.Fprintln(f.cmd.OutOrStdout(), path)
	}
	return err
}
