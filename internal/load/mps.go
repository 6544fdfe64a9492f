package load

import "context"

// openMPS reads an MPS model with its auxiliary file.
func openMPS(_ context.Context, r Request) (*Model, error) {
	return nil, fileFault(r.Path, "MPS models cannot be read", "give a .bilevel model")
}
