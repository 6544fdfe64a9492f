// Package load reads a model and its data from files, and compiles them.
package load

import (
	"context"
	"errors"
	"time"

	"bilc/compile"
	"bilc/internal/format/fault"
	"bilc/internal/format/mibs"
	"bilc/lang"
	"bilc/models"
)

// A Request names a model and its data.
type Request struct {
	Path   string
	Source []byte // if not nil, the model's text; Path then only names it
	Aux    string // the auxiliary file of an MPS model
	// Data replaces the model's data statements, With is laid over that, Scale multiplies what they give,
	// as in need=1.1, and Set changes single entries, as in need[c1]=90. In each, the later one wins.
	Data, With, Scale, Set []string
	// Contents holds JSON for paths of data that are not to be read from disk.
	Contents map[string][]byte
	// Draft lets a data statement name a file that is not there yet.
	Draft bool
	// ReadLP reads the text of an LP file, with any warnings. That takes a solver, which lies above this package.
	ReadLP func(text string) (*models.MIP, []string, error)
}

// A Model is a compiled model.
type Model struct {
	Program            *models.Bilevel
	Warnings           lang.Diagnostics
	Reading, Compiling time.Duration
	Files              []string     // every file and folder that was read
	Rules              []*lang.Rule // for reading tables, those of a solution too

	source *lang.Source
}

// Open reads and compiles a model. Faults in it or its data are a lang.Diagnostics, with any warnings.
func Open(ctx context.Context, r Request) (*Model, error) {
	if mibs.IsInstance(r.Path) {
		return openMPS(r)
	}
	start := time.Now()
	parts, err := Read(ctx, r)
	if err != nil {
		return nil, err
	}
	m := &Model{Warnings: parts.Warnings, Files: parts.Files, Reading: time.Since(start), Rules: parts.Tree.Rules, source: parts.Tree.Source}
	if m.Program, err = compile.GroundAny(ctx, parts.Tree, parts.Data...); err != nil {
		return nil, parts.explainError(err)
	}
	m.Compiling = time.Since(start) - m.Reading
	return m, nil
}

func (p *Parts) explainError(err error) error {
	if faults, ok := errors.AsType[lang.Diagnostics](err); ok {
		return p.Explain(faults)
	}
	return err
}

// Locate turns a *models.Refusal into lang.Diagnostics that quote the model. Other errors pass through.
func (m *Model) Locate(err error) error {
	refusal, ok := errors.AsType[*models.Refusal](err)
	if !ok {
		return err
	}
	at, source := refusal.Span, m.source
	if at.File != "" && (source == nil || source.File != at.File) {
		source = &lang.Source{File: at.File}
	}
	span := lang.Span{Place: lang.Place{Source: source, Line: at.Line, Column: at.Column}, EndLine: at.EndLine, EndColumn: at.EndColumn}
	return lang.Diagnostics{{Span: span, Message: refusal.Message, Hint: refusal.Hint}}
}

func fileFault(path, message, hint string) lang.Diagnostics {
	return lang.Diagnostics{{Span: fault.File(path), Message: message, Hint: hint}}
}
