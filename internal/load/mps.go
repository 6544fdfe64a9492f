package load

import (
	"time"

	"bilc/internal/format/mibs"
	"bilc/lang"
)

// openMPS reads an MPS model with its auxiliary file.
func openMPS(r Request) (*Model, error) {
	start := time.Now()
	if len(r.Data)+len(r.With)+len(r.Set) > 0 {
		return nil, fileFault(r.Path, "an MPS model has no separate data", "leave out --data, --with and --set")
	}
	source, err := readText(r.Path, r.Source, "the model")
	if err != nil {
		return nil, err
	}
	if r.Aux == "" {
		if r.Aux, err = mibs.FindAuxiliary(r.Path); err != nil {
			return nil, err
		}
	}
	aux, err := readText(r.Aux, nil, "the auxiliary file")
	if err != nil {
		return nil, err
	}
	m := &Model{Files: []string{r.Path, r.Aux}, source: source}
	m.Program, m.Warnings = mibs.Read(source, aux)
	if m.Program == nil {
		return nil, m.Warnings
	}
	m.Reading = time.Since(start)
	return m, nil
}

// readText decodes the content, or else the file.
func readText(path string, content []byte, what string) (source *lang.Source, err error) {
	if content == nil {
		if content, err = readFile(path, what, mibs.MaxBytes); err != nil {
			return nil, err
		}
	}
	return mibs.Decode(path, content)
}
