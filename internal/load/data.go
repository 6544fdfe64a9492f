package load

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/base/textfile"
	"bilc/internal/format/fault"
	"bilc/internal/format/sheet"
	"bilc/internal/format/tables"
	"bilc/lang"
)

// Parts is a .bilevel model and its data, read but not yet compiled.
type Parts struct {
	Tree     *lang.Model
	Data     []lang.Dataset // each to be laid over those before it
	Warnings lang.Diagnostics
	Files    []string

	offers tables.Offers
}

// Read parses a .bilevel model and reads its data.
func Read(ctx context.Context, r Request) (*Parts, error) {
	parts, text := &Parts{}, r.Source
	if r.Aux != "" {
		return nil, fileFault(r.Aux, "an auxiliary file goes with an MPS model only", "leave --aux out")
	}
	if text == nil {
		var err error
		if text, err = ReadModel(r.Path); err != nil {
			return nil, err
		}
		parts.Files = []string{r.Path}
	}
	parts.Tree, parts.Warnings = lang.Parse(r.Path, text)
	if parts.Warnings.HasErrors() {
		return nil, parts.Warnings
	}
	if err := parts.readData(ctx, r); err != nil {
		return nil, err
	}
	if parts.Warnings.HasErrors() {
		return nil, parts.Warnings
	}
	return parts, nil
}

// readData binds all the tables together, since what one source lacks another may give.
func (p *Parts) readData(ctx context.Context, r Request) error {
	schema := p.Tree.Schema()
	binder := tables.NewBinder(schema)
	binder.Rules = p.Tree.Rules
	var all []*tables.Source
	for _, s := range r.sources(p.Tree) {
		source := &tables.Source{Path: s.path, Scenario: s.scenario}
		all = append(all, source)
		if _, err := os.Stat(s.path); r.Draft && s.named.Source == p.Tree.Source && errors.Is(err, fs.ErrNotExist) {
			p.Warnings = append(p.Warnings, fault.Warnf(s.named, "%s is not there yet, so its tables are left empty", s.path))
			continue
		}
		content, inMemory := r.Contents[s.path]
		var faults lang.Diagnostics
		if inMemory {
			source.Data, faults = lang.ReadJSON(s.path, content, schema)
		} else {
			p.Files, faults = append(p.Files, s.path), s.read(ctx, source, binder, schema)
		}
		p.Warnings = append(p.Warnings, faults...)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	change := func(data lang.Dataset, faults lang.Diagnostics) {
		all, p.Warnings = append(all, &tables.Source{Data: data, Scenario: true}), append(p.Warnings, faults...)
	}
	for _, factor := range r.Scale {
		change(lang.ReadScale("--scale", factor, schema))
	}
	for _, assignment := range r.Set {
		change(lang.ReadAssignment("--set", assignment, schema))
	}
	faults, offers := binder.Bind(all...)
	p.Warnings, p.offers = append(p.Warnings, faults...), offers
	for _, source := range all {
		p.Data = append(p.Data, source.Data)
		if source.Scenario && source.Path != "" && len(source.Data) == 0 && !p.Warnings.HasErrors() {
			p.Warnings = append(p.Warnings, fault.Warnf(fault.File(source.Path), "this scenario changes nothing"))
		}
	}
	return ctx.Err()
}

// Explain adds to the faults of compiling the warnings, which often explain them, and offers to read what is missing.
func (p *Parts) Explain(faults lang.Diagnostics) lang.Diagnostics {
	for _, input := range p.Tree.Schema() {
		offer, offered := p.offers[input.Name]
		if at := slices.IndexFunc(faults, func(d lang.Diagnostic) bool { return d.Span == input.Span }); offered && at >= 0 {
			faults[at].Notes, faults[at].Hint = append(faults[at].Notes, offer.Notes...), offer.Hint
		}
	}
	return append(faults, p.Warnings...)
}

// ReadModel reads the text of a .bilevel model.
func ReadModel(path string) ([]byte, error) {
	if slices.Contains([]string{".json", ".csv", ".xlsx"}, strings.ToLower(filepath.Ext(path))) {
		return nil, fileFault(path, "this is data, not a model", "name the .bilevel model; a data file goes after --data")
	}
	return readFile(path, "the model", lang.MaxModelBytes)
}

func readFile(path, what string, limit int64) ([]byte, error) {
	content, err := textfile.Read(path, limit)
	if err != nil {
		return nil, fileFault(path, fmt.Sprintf("cannot read %s: %v", what, err), missingHint(path, err))
	}
	return content, nil
}

// A source is a path of data, with the statement that names it, if one does.
type source struct {
	path     string
	named    lang.Span
	scenario bool
}

func (r Request) sources(tree *lang.Model) []source {
	var sources []source
	if len(r.Data) == 0 {
		for _, statement := range tree.Data {
			sources = append(sources, source{DataPath(r.Path, statement.Value), statement.Span(), false})
		}
	}
	for i, path := range slices.Concat(r.Data, r.With) {
		sources = append(sources, source{path, fault.File(path), i >= len(r.Data)})
	}
	return sources
}

// DataPath is where a model's data statement points.
func DataPath(model, written string) string {
	if path := filepath.FromSlash(written); filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(model), written)
}

// read gives a source its sheets, or else its data if it is JSON, as a pipe is taken to be.
func (s source) read(ctx context.Context, into *tables.Source, binder *tables.Binder, schema lang.Schema) (faults lang.Diagnostics) {
	if info, err := os.Stat(s.path); err == nil && (info.IsDir() || info.Mode().IsRegular() && !tables.IsJSON(s.path)) {
		sheets, faults := sheet.Read(ctx, s.path, binder.IsHeading)
		if faults == nil {
			into.Sheets = sheets
		}
		return faults
	}
	content, err := textfile.Read(s.path, lang.MaxJSONBytes)
	if err != nil {
		return lang.Diagnostics{lang.Errorf(s.named, "cannot read the data in %s: %s", s.path, err).WithHint("%s", missingHint(s.path, err))}
	}
	into.Data, faults = lang.ReadJSON(s.path, content, schema)
	return faults
}

// JSONFile parses a data file, and gives the zero JSON if it cannot.
func JSONFile(path string) lang.JSON {
	content, _ := textfile.Read(path, lang.MaxJSONBytes)
	root, _ := lang.ParseJSON(path, content)
	return root
}

// missingHint offers a neighbour of a file that is not there.
func missingHint(path string, err error) string {
	if !errors.Is(err, textfile.ErrMissing) {
		return ""
	}
	entries, _ := os.ReadDir(filepath.Dir(path))
	var names []string
	for _, entry := range entries {
		if entry.Name() == filepath.Base(path)+".bilevel" {
			return "did you mean " + path + ".bilevel?"
		}
		names = append(names, entry.Name())
	}
	if nearest := spell.Nearest(filepath.Base(path), slices.Values(names)); nearest != "" {
		return "did you mean " + filepath.Join(filepath.Dir(path), nearest) + "?"
	}
	return "a path in a data statement is relative to the model, and one on the command line to the working folder"
}
