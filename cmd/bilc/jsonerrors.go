package main

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"bilc/internal/format/resultfile"
	"bilc/lang"
)

// asksForJSON reads the command line itself, since even one that can't be parsed is answered in JSON.
func asksForJSON(args []string) (asks bool) {
	for _, arg := range args {
		if arg == "--" {
			break
		}
		if name, value, _ := strings.Cut(arg, "="); name == "--json" {
			off := slices.Contains([]string{"false", "f", "0"}, strings.ToLower(value))
			asks = !off
		}
	}
	return asks
}

// A jsonError is one error, as --json gives it.
type jsonError struct {
	Message string   `json:"message"`
	File    string   `json:"file,omitempty"`
	Sheet   string   `json:"sheet,omitempty"`
	Line    int      `json:"line,omitempty"`
	Column  int      `json:"column,omitempty"`
	Hint    string   `json:"hint,omitempty"`
	Notes   []string `json:"notes,omitempty"`
}

// jsonErrors takes an error apart as printError does, and leaves out warnings.
func jsonErrors(err error) (list []jsonError) {
	diagnostics, ok := errors.AsType[lang.Diagnostics](err)
	if !ok {
		message, hint, _ := strings.Cut(err.Error(), "\n  hint: ")
		return []jsonError{{Message: message, Hint: hint}}
	}
	for _, d := range diagnostics.Sorted() {
		e := jsonError{Message: d.Message, Line: d.Span.Line, Column: d.Span.Column, Hint: d.Hint}
		if d.Span.Source != nil {
			e.File, e.Sheet = d.Span.Source.File, d.Span.Source.Sheet
		}
		for _, note := range d.Notes {
			e.Notes = append(e.Notes, note.Message)
		}
		if !d.Warning {
			list = append(list, e)
		}
	}
	return list
}

// writeWithErrors writes the one document of a command with --json: the object that the command made,
// which gains the key "errors" if there are any, or else an object of just those.
func writeWithErrors(w io.Writer, document []byte, failures []error) error {
	if len(failures) == 0 {
		_, err := w.Write(document)
		return err
	}
	var added struct {
		Errors []jsonError `json:"errors"`
	}
	for _, err := range failures {
		added.Errors = append(added.Errors, jsonErrors(err)...)
	}
	var ending bytes.Buffer
	if err := resultfile.Encode(&ending, added); err != nil {
		return err
	}
	opening, isObject := bytes.CutSuffix(document, []byte("\n}\n"))
	if !isObject {
		opening = []byte("{\n  \"format\": 1")
	}
	_, err := w.Write(slices.Concat(opening, []byte(","), ending.Bytes()[len("{"):]))
	return err
}
