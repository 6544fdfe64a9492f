package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"bilc/lang"
)

// isTerminal reports whether w is a terminal that understands escape sequences.
func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" && enableEscapes(file)
}

// A palette colours text if it is true.
type palette bool

// paletteFor colours on a terminal, unless NO_COLOR is set.
func paletteFor(w io.Writer) palette {
	return palette(os.Getenv("NO_COLOR") == "" && isTerminal(w))
}

func (p palette) bold(text string) string   { return p.paint("1", text) }
func (p palette) faint(text string) string  { return p.paint("2", text) }
func (p palette) red(text string) string    { return p.paint("1;31", text) }
func (p palette) green(text string) string  { return p.paint("1;32", text) }
func (p palette) yellow(text string) string { return p.paint("1;33", text) }

func (p palette) paint(code, text string) string {
	if !p {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// failures holds what printError has been given, for --json.
var failures []error

// printError lets a message that has a place start with it.
func printError(w io.Writer, err error) {
	failures = append(failures, err)
	if diagnostics, ok := errors.AsType[lang.Diagnostics](err); ok {
		printDiagnostics(w, diagnostics)
		return
	}
	fmt.Fprintln(w, paletteFor(w).red("bilc:"), err)
}

func printDiagnostics(w io.Writer, diagnostics lang.Diagnostics) {
	fmt.Fprint(w, diagnostics.Render(bool(paletteFor(w))))
}

func printWarning(w io.Writer, message string) {
	fmt.Fprintln(w, paletteFor(w).yellow("warning:"), message)
}
