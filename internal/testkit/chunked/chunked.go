// Package chunked tests diagnostics where they occur.
//
// A file holds many small models, split by lines of "---". A faulty line ends in ### and the
// fragments, split by "|", that its message, hint and notes must hold. Several faults on one line
// each have their own ###. A missing or surplus diagnostic fails the test.
package chunked

import (
	"os"
	"slices"
	"strings"
	"testing"

	"bilc/lang"
)

// Run gives each chunk of a file to diagnose, padded so that its lines keep their numbers.
func Run(t *testing.T, path string, diagnose func(text string) lang.Diagnostics) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	first := 1
	for chunk := range strings.SplitSeq(strings.ReplaceAll(string(content), "\r\n", "\n"), "\n---\n") {
		lines := strings.Split(chunk, "\n")
		wanted := map[int][]string{}
		for i, line := range lines {
			marks := strings.Split(line, " ### ")
			lines[i], wanted[first+i] = marks[0], marks[1:]
		}
		for _, got := range diagnose(strings.Repeat("\n", first-1) + strings.Join(lines, "\n")) {
			line := got.Span.Line
			if i := slices.IndexFunc(wanted[line], func(want string) bool { return matches(got, want) }); i >= 0 {
				wanted[line] = slices.Delete(wanted[line], i, i+1)
			} else {
				t.Errorf("%s:%d: surplus: %s", path, line, words(got))
			}
		}
		for i := range lines {
			for _, want := range wanted[first+i] {
				t.Errorf("%s:%d: missing: %s", path, first+i, want)
			}
		}
		first += len(lines) + 1
	}
}

func words(d lang.Diagnostic) string {
	parts := []string{d.Message, d.Hint}
	for _, note := range d.Notes {
		parts = append(parts, note.Message)
	}
	text := strings.Join(parts, " | ")
	if d.Warning {
		return "warning: " + text
	}
	return text
}

func matches(d lang.Diagnostic, want string) bool {
	return !slices.ContainsFunc(strings.Split(want, "|"), func(fragment string) bool {
		return !strings.Contains(words(d), strings.TrimSpace(fragment))
	})
}
