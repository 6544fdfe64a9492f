package fault

import (
	"testing"

	"bilc/lang"
)

func TestATallyHasOneMessageForEachKind(t *testing.T) {
	var tally Tally[bool]
	for i := range 4 {
		tally.Add(i == 1, func() lang.Diagnostic { return Warnf(File("f"), "row %d", i) })
	}
	if got, want := tally.List().Error(), "f: warning: row 0 (and 2 more like it)\nf: warning: row 1"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
