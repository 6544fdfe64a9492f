package load

import (
	"errors"
	"time"

	"bilc/internal/format/fault"
	"bilc/internal/format/mibs"
	"bilc/lang"
	"bilc/models"
)

// openMPS reads an MPS or LP model with its auxiliary file.
func openMPS(r Request) (*Model, error) {
	start := time.Now()
	if len(r.Data)+len(r.With)+len(r.Scale)+len(r.Set) > 0 {
		return nil, fileFault(r.Path, "an MPS model has no separate data, nor has an LP model", "leave out --data, --with, --scale and --set")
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
	if mibs.IsLP(r.Path) {
		if m.Program, m.Warnings, err = readLP(r, source, aux); err != nil {
			return nil, err
		}
	} else {
		m.Program, m.Warnings = mibs.Read(source, aux)
	}
	if m.Program == nil {
		return nil, m.Warnings
	}
	m.Reading = time.Since(start)
	return m, nil
}

func readLP(r Request, source, aux *lang.Source) (*models.Bilevel, lang.Diagnostics, error) {
	mip, remarks, err := r.ReadLP(source.Text)
	if refusal, ok := errors.AsType[*models.Refusal](err); ok {
		return nil, fileFault(r.Path, refusal.Message, refusal.Hint), nil
	} else if err != nil {
		return nil, nil, err
	}
	program, diagnostics := mibs.ReadLP(source, mip, aux)
	for _, remark := range remarks {
		diagnostics = append(diagnostics, lang.Diagnostic{Span: fault.File(r.Path), Warning: true, Message: "HiGHS says: " + remark})
	}
	return program, diagnostics, nil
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
