package study

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"bilc/internal/base/safefile"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/tables"
	"bilc/internal/load"
	"bilc/lang"
)

// marketFile and scaleFile name the data that a study makes, and are "" where it makes none.
func (in *input) marketFile() string {
	if !in.generated {
		return ""
	}
	return fmt.Sprintf("market-%.12s.json", in.marketDigest)
}

func (in *input) scaleFile() string {
	if len(in.scales) == 0 {
		return ""
	}
	return fmt.Sprintf("scaled-%.12s.json", in.digest)
}

// request writes into a folder whatever data has to be made.
func (in *input) request(ctx context.Context, folder string) (load.Request, error) {
	r := load.Request{Path: in.model, Aux: in.aux, With: in.with, Set: in.set}
	if in.path != "" {
		r.Data = []string{in.path}
	}
	if in.generated {
		var market bytes.Buffer
		if err := in.recipe.Write(&market, in.seed); err != nil {
			return r, err
		}
		r.Data = []string{filepath.Join(folder, in.marketFile())}
		if err := ensure(r.Data[0], market.Bytes()); err != nil {
			return r, err
		}
	}
	if len(in.scales) == 0 {
		return r, nil
	}
	scenario, literals, err := in.scaled(ctx, r)
	if err != nil {
		return r, err
	}
	path := filepath.Join(folder, in.scaleFile())
	r.Scale = literals
	if len(literals) < len(in.scales) {
		r.With = append(slices.Clip(r.With), path)
	}
	return r, ensure(path, scenario)
}

// ensure leaves a file alone if it is right, since another run may be reading it.
func ensure(path string, contents []byte) error {
	right := func() bool {
		stored, err := os.ReadFile(path)
		return err == nil && bytes.Equal(stored, contents)
	}
	if right() {
		return nil
	}
	if err := safefile.WriteBytes(path, contents); err != nil && !right() {
		return err
	}
	return nil
}

// scaled is a scenario with the scaled parameters' numbers. Data can't hold those that the model writes out, so they go as --scale does.
func (in *input) scaled(ctx context.Context, r load.Request) (scenario []byte, literals []string, err error) {
	given, err := load.Inputs(ctx, r)
	if err != nil {
		return nil, nil, err
	}
	schema, data := given.Schema, given.Data
	var scaledSchema lang.Schema
	var scaledData lang.Dataset
	for _, s := range in.scales {
		param := schema.Find(s.name)
		i := slices.IndexFunc(data, func(t lang.Table) bool { return t.Name == s.name })
		switch {
		case param == nil:
			fault := schema.Undeclared(s.name, s.at)
			fault.Warning = false
			return nil, nil, lang.Diagnostics{fault}
		case param.Defined && !param.IsSet:
			literals = append(literals, s.name+"="+decimal(s.factor))
			continue
		case param.IsSet || param.Symbolic || i < 0 || len(data[i].Entries) == 0:
			return nil, nil, lang.Diagnostics{lang.Errorf(s.at, "the data gives %s no numbers to scale", s.name).
				WithHint("scale takes a parameter that the data gives, or that the model writes out; for a default, use set")}
		}
		for k := range data[i].Entries {
			entry := &data[i].Entries[k]
			entry.Number = resultfile.Short(entry.Number * s.factor) // 1.1 times 50 is 55
		}
		scaledSchema, scaledData = append(scaledSchema, param), append(scaledData, data[i])
	}
	var text bytes.Buffer
	err = tables.WriteJSON(&text, scaledSchema, scaledData)
	return text.Bytes(), literals, err
}
