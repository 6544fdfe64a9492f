// Package fault words the diagnostics that the readers of data share.
package fault

import (
	"fmt"

	"bilc/internal/base/textfile"
	"bilc/lang"
)

// File is the place of a file as a whole.
func File(path string) lang.Span { return lang.Place{Source: &lang.Source{File: path}}.Span() }

// Warnf is lang.Errorf for a warning.
func Warnf(at lang.Span, format string, args ...any) lang.Diagnostic {
	return lang.Diagnostic{Span: at, Warning: true, Message: fmt.Sprintf(format, args...)}
}

// Unreadable reports why a file or a folder can't be read.
func Unreadable(path string, err error) lang.Diagnostics {
	return lang.Diagnostics{lang.Errorf(File(path), "can't read this: %v", textfile.Cause(err))}
}

// A Tally turns one mistake, made many times, into one message. A key tells mistakes apart.
type Tally[K comparable] struct {
	counts map[K]int
	keys   []K
	firsts lang.Diagnostics
}

// Add counts a mistake, and describes it if it is the first of its kind.
func (t *Tally[K]) Add(key K, describe func() lang.Diagnostic) {
	if t.counts == nil {
		t.counts = map[K]int{}
	}
	t.counts[key]++
	if t.counts[key] == 1 {
		t.keys, t.firsts = append(t.keys, key), append(t.firsts, describe())
	}
}

// List has a message for each kind.
func (t *Tally[K]) List() lang.Diagnostics {
	var list lang.Diagnostics
	for i, first := range t.firsts {
		if more := t.counts[t.keys[i]] - 1; more > 0 {
			first.Message += fmt.Sprintf(" (and %d more like it)", more)
		}
		list = append(list, first)
	}
	return list
}
