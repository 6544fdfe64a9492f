package main

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"bilc/internal/app/audit"
	"bilc/internal/base/safefile"
	"bilc/internal/format/solution"
	"bilc/internal/load"
	"bilc/lang"
	"bilc/models"
)

// A fixFlag is --fix, which may be repeated.
type fixFlag struct{ given []string }

func addFixFlag(cmd *cobra.Command, usage string) *fixFlag {
	f := &fixFlag{}
	cmd.Flags().StringArrayVar(&f.given, "fix", nil, usage+", or one such as 'price[p1]=25'; a later --fix overrides what it gives")
	return f
}

// read lays each over those before it. It gives nil if there are none.
func (f *fixFlag) read(cmd *cobra.Command, model *load.Model) (all *solution.Solution, err error) {
	for _, argument := range f.given {
		var s *solution.Solution
		if solution.IsEntry(argument) {
			s, err = solution.ReadEntry("--fix", argument, model.Program)
		} else {
			s, err = readSolution(cmd, argument, model, solution.Strict)
		}
		switch {
		case err != nil:
			return nil, err
		case all == nil:
			all = s
		default:
			all.Override(s)
		}
	}
	return all, nil
}

// name is what to call the values.
func (f *fixFlag) name() string {
	names := slices.Clone(f.given)
	for i, argument := range names {
		if !solution.IsEntry(argument) {
			names[i] = filepath.Base(argument)
		}
	}
	return strings.Join(names, ", ")
}

// readSolution reads a SOLUTION and prints its warnings.
func readSolution(cmd *cobra.Command, path string, model *load.Model, mode solution.Mode) (*solution.Solution, error) {
	ctx := cmd.Context()
	s, err := abandonable(ctx, func() (*solution.Solution, error) {
		return solution.Read(ctx, path, model.Program, mode, model.Rules...)
	})
	if err != nil {
		return nil, err
	}
	warnings := s.Warnings
	if slices.ContainsFunc(model.Files, func(file string) bool { return safefile.Replaces(path, file) }) {
		// The rest of it is the data, which has had its notes.
		warnings = slices.DeleteFunc(warnings, func(d lang.Diagnostic) bool { return d.Remark })
	} else if !s.Own && mode == solution.Strict {
		// A rate card holds more than a result would give back, so it is never replaced.
		model.Files = append(model.Files, path)
	}
	printDiagnostics(cmd.ErrOrStderr(), warnings)
	return s, nil
}

// requireSeen is the error for a SOLUTION that leaves open a variable which followers see.
func requireSeen(s *solution.Solution, b *models.Bilevel) error {
	seen := audit.Seen(b)
	err := s.Require(func(v int) bool { return seen[v] })
	if faults, ok := errors.AsType[lang.Diagnostics](err); ok {
		faults[0].Hint += "; to find the best values for the others, use `bilc solve --fix`"
	}
	return err
}
