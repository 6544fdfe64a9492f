//go:build pin

// Package pin keeps dependencies in go.mod until the code that imports them is in place.
package pin

import (
	_ "github.com/BurntSushi/toml"
	_ "github.com/alecthomas/participle/v2"
	_ "github.com/ebitengine/purego"
	_ "github.com/google/go-cmp/cmp"
	_ "github.com/rogpeppe/go-internal/testscript"
	_ "github.com/spf13/cobra"
	_ "github.com/tliron/glsp/server"
	_ "github.com/xuri/excelize/v2"
	_ "golang.org/x/sync/errgroup"
	_ "golang.org/x/term"
	_ "golang.org/x/text/encoding/charmap"
	_ "gonum.org/v1/plot/plotter"
	_ "pgregory.net/rapid"
)
