package summary

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"bilc/models"
)

// Word is the model's own word for a declaration, or else its name.
func Word(decl *models.Decl) string { return cmp.Or(decl.Caption.Text, decl.Name) }

// WordFor is Word for a set or a parameter.
func WordFor(b *models.Bilevel, name string) string { return cmp.Or(b.Captions[name].Text, name) }

// Phrase names one entry in the model's own words, "Rate for p1", or else as the model does: price[p1].
func Phrase(label models.Label) string {
	if label.Decl.Caption.Text == "" {
		return label.String()
	} else if len(label.Index) == 0 {
		return label.Decl.Caption.Text
	}
	return label.Decl.Caption.Text + " for " + strings.Join(label.Index, ", ")
}

// WithUnit is the heading of a column or an axis.
func WithUnit(heading, unit string) string {
	if unit == "" {
		return heading
	}
	return heading + " (" + unit + ")"
}

// Amount puts a currency's sign before a number's digits, and any other unit after them.
func Amount(number, unit string) string {
	digits := strings.TrimLeft(number, "+-−")
	if last, _ := utf8.DecodeLastRuneInString(unit); unit == "" || unicode.Is(unicode.Sc, last) {
		return number[:len(number)-len(digits)] + unit + digits
	}
	return number + "\u00A0" + unit
}

// Objective is a block's objective, which may have no name.
func Objective(block *models.Block) *models.Decl {
	return cmp.Or(block.ObjectiveDecl, &models.Decl{Name: "objective"})
}
