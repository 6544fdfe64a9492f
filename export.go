package bilc

import (
	"cmp"
	"context"
	"slices"

	"bilc/internal/app/export"
	"bilc/internal/app/solve"
	"bilc/internal/driver"
)

// ExportOptions say what to export. The zero value asks for one MIP whose optimum is the model's.
type ExportOptions struct {
	// Form is "exact", the default, or "relaxation", "followers", "mibs" or "kkt", as for "bilc export".
	Form string
	// Algorithm "a1" adds that algorithm's first cuts to the relaxation.
	Algorithm string
	// Fix gives the leader's values, for the form "followers".
	Fix Values
}

// An Export says what was written.
type Export struct {
	Files []string
	// Notes say how a solver's answer to the files relates to the model.
	Notes, Warnings []string
}

// Export writes the model for another solver, whole or not at all. The path ends in .lp or .mps.
func (m *Model) Export(ctx context.Context, path string, options ExportOptions) (*Export, error) {
	algorithm, err := algorithmNamed(options.Algorithm)
	if err != nil {
		return nil, err
	}
	program := m.loaded.Program
	request := export.Request{
		Form: cmp.Or(export.Form(options.Form), export.Exact), Path: path,
		Search: driver.Options{Algorithm: algorithm, Solver: solve.Lazy(ctx, "", nil)},
	}
	if request.Form == export.Followers {
		if request.Fix, err = options.Fix.requiredPoint(program, slices.Repeat([]bool{true}, program.Leader.End)); err != nil {
			return nil, err
		}
	}
	report, err := export.Write(ctx, program, request)
	if err != nil {
		return nil, m.loaded.Locate(err)
	}
	written := &Export{Notes: report.Notes, Warnings: report.Warnings}
	for _, file := range report.Files {
		written.Files = append(written.Files, file.Path)
	}
	return written, nil
}
