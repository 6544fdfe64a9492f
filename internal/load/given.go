package load

import (
	"context"

	"bilc/compile"
	"bilc/internal/format/mibs"
	"bilc/lang"
)

// Given is a model's declared inputs, with its data as compile.Inputs gives it.
type Given struct {
	Schema   lang.Schema
	Data     lang.Dataset
	Warnings lang.Diagnostics
	Files    []string // every file and folder that was read
}

// Inputs reads a model's data in order to write it out.
func Inputs(ctx context.Context, r Request) (*Given, error) {
	if mibs.IsInstance(r.Path) {
		return nil, fileFault(r.Path, "an MPS model has no separate data, nor has an LP model", "give a .bilevel model")
	}
	parts, err := Read(ctx, r)
	if err != nil {
		return nil, err
	}
	given := &Given{Schema: parts.Tree.Schema(), Warnings: parts.Warnings, Files: parts.Files}
	if err := given.rejectOverrides(parts.Data); err != nil {
		return nil, err
	}
	if given.Data, err = compile.Inputs(ctx, parts.Tree, parts.Data...); err != nil {
		return nil, parts.explainError(err)
	}
	return given, nil
}

// rejectOverrides refuses a change that data could not hold, and that would thus be lost.
func (g *Given) rejectOverrides(layers []lang.Dataset) error {
	for _, data := range layers {
		for _, table := range data {
			if input := g.Schema.Find(table.Name); table.Override && input.Defined {
				return lang.Diagnostics{lang.Errorf(table.Place.Span(), "%s is defined in the model, so data cannot hold this change", table.Name).
					WithNote(input.Span, "it is defined here").WithHint("let the model take it from the data, by writing default for =")}
			}
		}
	}
	return nil
}
