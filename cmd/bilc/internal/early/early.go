// Package early has the grammar built on another core while the larger libraries initialise. That is a tenth of a short solve.
// It imports only lang, so that it is initialised before them.
package early

import "bilc/lang"

func init() { go lang.Parse("", []byte("set S")) } //nolint:errcheck // only the grammar is wanted
