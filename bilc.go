// Package bilc loads, solves, verifies and exports leader/follower (bilevel) models.
//
// [Load] a model with its data, [Model.Solve] it, and read the values by name from the [Result].
// Everything here is safe for concurrent use.
//
// A fault in a model or its data, or a model that can't be solved exactly, is a [lang.Diagnostics].
// A solver that is missing or fails is a [*backends.Failure]. If HiGHS is needed and missing, it is
// installed into the user's cache folder with a conda tool, unless BILC_NO_INSTALL is set.
package bilc

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"bilc/internal/app/solve"
	"bilc/internal/base/memory"
	"bilc/internal/load"
	"bilc/lang"
)

// A Model is a compiled model with its data. It never changes.
type Model struct {
	loaded *load.Model
}

// Load reads and compiles a .bilevel file, or an .mps or .lp file with its auxiliary file.
func Load(ctx context.Context, path string, inputs ...Input) (*Model, error) {
	return open(ctx, load.Request{Path: path}, inputs)
}

// LoadString compiles a model's text, which messages call model.bilevel.
// The paths in its data statements are relative to the working folder.
func LoadString(ctx context.Context, text string, inputs ...Input) (*Model, error) {
	return open(ctx, load.Request{Path: "model.bilevel", Source: []byte(text)}, inputs)
}

func open(ctx context.Context, request load.Request, inputs []Input) (*Model, error) {
	request.Contents = map[string][]byte{}
	for _, input := range inputs {
		if input.addTo == nil {
			continue
		}
		if err := input.addTo(&request); err != nil {
			return nil, err
		}
	}
	loaded, err := solve.Open(ctx, request, nil)
	if err != nil {
		return nil, err
	}
	return &Model{loaded}, nil
}

// SetMemoryLimit is --memory-limit, in bytes; 0 restores the default. A model that doesn't fit is refused, and a
// search that reaches the limit ends with its best solution. Memory is counted for the whole process, so one
// limit holds for all calls. This also sets the Go runtime's soft limit.
func SetMemoryLimit(bytes int64) { memory.SetLimit(max(bytes, 0)) }

// Warnings lists what was odd but no fault, such as a name in the data that the model doesn't declare.
func (m *Model) Warnings() lang.Diagnostics { return slices.Clone(m.loaded.Warnings) }

// An Input gives a model data. As on the command line, the Data inputs apply first, then the
// With inputs, then [Set], and each overrides the entries of those before it.
type Input struct {
	addTo func(*load.Request) error
}

// DataFile replaces the model's data statements with a JSON file, a workbook, or a CSV file or folder.
func DataFile(path string) Input {
	return plainInput(func(r *load.Request) { r.Data = append(r.Data, path) })
}

// WithFile lays a scenario over the model's data.
func WithFile(path string) Input {
	return plainInput(func(r *load.Request) { r.With = append(r.With, path) })
}

// DataValues is [DataFile] for Go values: a struct or a map that encoding/json turns into the
// contents of a data file. They are copied at once.
func DataValues(values any) Input { return valuesInput(values, DataFile) }

// WithValues is [WithFile] for Go values, which it takes as [DataValues] does.
func WithValues(values any) Input { return valuesInput(values, WithFile) }

// Set changes one entry of a parameter, such as "budget" or "need[c1]".
func Set(entry string, value float64) Input {
	assignment := entry + "=" + strconv.FormatFloat(value, 'g', -1, 64)
	return plainInput(func(r *load.Request) { r.Set = append(r.Set, assignment) })
}

// AuxFile names the auxiliary file of an .mps model, if it is not the .aux beside it.
func AuxFile(path string) Input {
	return plainInput(func(r *load.Request) { r.Aux = path })
}

func plainInput(change func(*load.Request)) Input {
	return Input{func(r *load.Request) error {
		change(r)
		return nil
	}}
}

func valuesInput(values any, asFile func(path string) Input) Input {
	text, err := json.MarshalIndent(values, "", " ") // so that a message can quote one entry's line
	return Input{func(r *load.Request) error {
		if err != nil {
			return fmt.Errorf("can't take these Go values as data: %w", err)
		}
		name := fmt.Sprintf("<Go values %d>", len(r.Contents)+1)
		r.Contents[name] = text
		return asFile(name).addTo(r)
	}}
}
