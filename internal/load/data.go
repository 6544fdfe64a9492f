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
	"bilc/internal/format/tables"
	"bilc/lang"
)

// Parts is a .bilevel model and its data, read but not yet compiled.
type Parts struct {
	Tree     *lang.Model
	Data     []lang.Dataset // each to be laid over those before it
	Warnings lang.Diagnostics
	Files    []string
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
	schema := parts.Tree.Schema()
	for _, source := range r.sources(parts.Tree) {
		if _, err := os.Stat(source.path); r.Draft && source.named.Source == parts.Tree.Source && errors.Is(err, fs.ErrNotExist) {
			parts.add(nil, lang.Diagnostics{{Span: source.named, Warning: true, Message: source.path + " is not there yet, so its tables are left empty"}})
			continue
		}
		parts.read(ctx, source, r.Contents, schema)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	for _, assignment := range r.Set {
		parts.add(lang.ReadAssignment("--set", assignment, schema))
	}
	if parts.Warnings.HasErrors() {
		return nil, parts.Warnings
	}
	return parts, nil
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
	path  string
	named lang.Span
}

func (r Request) sources(tree *lang.Model) []source {
	var sources []source
	if len(r.Data) == 0 {
		for _, statement := range tree.Data {
			sources = append(sources, source{DataPath(r.Path, statement.Value), statement.Span()})
		}
	}
	for _, path := range slices.Concat(r.Data, r.With) {
		sources = append(sources, source{path, fault.File(path)})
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

func (p *Parts) add(data lang.Dataset, diagnostics lang.Diagnostics) {
	p.Data, p.Warnings = append(p.Data, data), append(p.Warnings, diagnostics...)
}

func (p *Parts) read(ctx context.Context, s source, contents map[string][]byte, schema lang.Schema) {
	if content, inMemory := contents[s.path]; inMemory {
		p.add(lang.ReadJSON(s.path, content, schema))
		return
	}
	p.Files = append(p.Files, s.path)
	info, err := os.Stat(s.path)
	if err == nil && (info.IsDir() || info.Mode().IsRegular() && !tables.IsJSON(s.path)) {
		p.add(tables.Read(ctx, s.path, schema))
		return
	}
	content, err := textfile.Read(s.path, lang.MaxJSONBytes) // a pipe, too, is taken for JSON
	if err != nil {
		p.add(nil, lang.Diagnostics{lang.Errorf(s.named, "cannot read the data in %s: %s", s.path, err).
			WithHint("%s", missingHint(s.path, err))})
		return
	}
	p.add(lang.ReadJSON(s.path, content, schema))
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
