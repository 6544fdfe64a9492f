package main

import (
	"io"

	"bilc/internal/summary"
	"bilc/models"
)

// printResult lays out a result for a person. Unless all is set, long tables are cut.
func printResult(w io.Writer, b *models.Bilevel, r *models.Result, all bool) error {
	return summary.Write(w, b, r, summary.Options{
		All:  all,
		Cut:  "To see everything, add --all or --json.",
		Bold: paletteFor(w).bold,
	})
}
