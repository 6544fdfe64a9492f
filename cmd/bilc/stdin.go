package main

import (
	"fmt"
	"os"
	"slices"
	"sync"

	"bilc/internal/base/textfile"
	"bilc/internal/load"
	"bilc/lang"
)

// stdinName is what messages call standard input.
const stdinName = "<stdin>"

var standardInput = sync.OnceValues(func() ([]byte, error) { return textfile.ReadFile(os.Stdin, lang.MaxJSONBytes) })

// takeStdin puts standard input in the place of "-", as the model or as JSON data.
func takeStdin(r *load.Request) error {
	r.Data, r.With = slices.Clone(r.Data), slices.Clone(r.With)
	paths := []*string{&r.Path}
	for _, list := range [][]string{r.Data, r.With} {
		for i := range list {
			paths = append(paths, &list[i])
		}
	}
	paths = slices.DeleteFunc(paths, func(path *string) bool { return *path != "-" })
	if len(paths) == 0 {
		return nil
	}
	if len(paths) > 1 {
		return usageErrorf("standard input can be read only once: give - for the model or for one source of data")
	}
	content, err := standardInput()
	if err != nil {
		return fmt.Errorf("cannot read standard input: %w", err)
	}
	switch {
	case r.Path != "-":
		*paths[0], r.Contents = stdinName, map[string][]byte{stdinName: content}
	case r.Aux != "":
		r.Path, r.Source = stdinName+".mps", content
	default:
		r.Path, r.Source = stdinName, content
	}
	return nil
}
