package sheet

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Text passes through a table unchanged by two marks, each used only where it is needed.
// Apostrophes around it keep what tidy would remove: ' padded ', or '' for no text.
// An apostrophe before it keeps a spreadsheet from evaluating it: '=1+1, '007.
// Text that already looks marked is marked once more.

// tidy removes what can't be seen in a spreadsheet: padding, and how accents are encoded.
func tidy(text string) string {
	return norm.NFC.String(strings.TrimFunc(text, isPadding))
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' }

// decodeText turns a cell's content into its text, and reports whether the cell holds anything.
func decodeText(content string) (string, bool) {
	text := strings.TrimFunc(content, isPadding)
	switch {
	case text == "":
		return "", false
	case isWrapped(text) && needsWrapping(text):
		return text[1 : len(text)-1], true
	case text[0] == '\'' && needsGuard(text):
		text = text[1:]
	}
	return norm.NFC.String(text), true
}

// encodeText undoes decodeText. A typed cell, as in a workbook, is never evaluated.
func encodeText(text string, typed bool) string {
	switch {
	case needsWrapping(text):
		return "'" + text + "'"
	case needsGuard(text) && (!typed || text[0] == '\''):
		return "'" + text
	}
	return text
}

func isWrapped(text string) bool {
	return len(text) >= 2 && text[0] == '\'' && text[len(text)-1] == '\''
}

func needsWrapping(text string) bool {
	for isWrapped(text) {
		text = text[1 : len(text)-1]
	}
	// A guard before text that ends in an apostrophe would itself look like wrapping.
	return text == "" || text != tidy(text) || needsGuard(text) && strings.HasSuffix(text, "'")
}

// needsGuard reports whether a spreadsheet would take the text, apostrophes aside, for a formula or a number.
func needsGuard(text string) bool {
	text = strings.TrimLeft(text, "'")
	if text == "" {
		return false
	}
	if strings.IndexByte("=+-@", text[0]) >= 0 {
		return true
	}
	if !isDigit(text[0]) {
		return false
	}
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }
