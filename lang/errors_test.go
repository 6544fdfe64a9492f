package lang_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"bilc/internal/testkit/chunked"
	"bilc/lang"
)

func TestErrorsInText(t *testing.T) {
	for _, path := range []string{"testdata/syntax.bilevel", "testdata/resolve.bilevel"} {
		chunked.Run(t, path, func(text string) lang.Diagnostics {
			_, faults := lang.Parse(path, []byte(text))
			return faults
		})
	}
}

func TestPlacesSurviveEveryEncodingAndLineEnding(t *testing.T) {
	const text = "# é\nleader l {\n  minimize é: x\n}"
	utf16LE := []byte{0xFF, 0xFE}
	for _, unit := range utf16.Encode([]rune(text)) {
		utf16LE = append(utf16LE, byte(unit), byte(unit>>8))
	}
	for _, saved := range []string{
		text, "\uFEFF" + text, strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", "\r"), string(utf16LE),
	} {
		_, faults := lang.Parse("m", []byte(saved))
		if want := "m:3:15: error: x is not declared\n     3 |   minimize é: x\n"; !strings.HasPrefix(faults.Error(), want) {
			t.Errorf("%q gives\n%v", saved, faults)
		}
	}
	if _, faults := lang.Parse("m", []byte("set A\n# caf\x00")); !strings.HasPrefix(faults.Error(), "m:2:6: error: this file is not UTF-8") {
		t.Error(faults)
	}
}

func TestErrorsInJSON(t *testing.T) {
	for _, c := range [][2]string{
		{"", "1:1: error: this file is empty"},
		{"{\"a\": [1,\r\n 2", "2:3: error: the file ends too soon"},
		{`{"a": tr`, "1:9: error: the file ends too soon"},
		{`{"a": "x`, "1:7: error: this string is never closed"},
		{`{"é": 1,}`, "1:8: error: JSON allows no comma before }"},
		{`{"a": 1 "b": 2}`, "1:9: error: expected a comma or }"},
		{`{"a": 01}`, "1:7: error: expected a value"},
		{`{"a": 1,5}`, "1:9: error: expected a key"},
		{`{"a": NaN}`, "must be finite"},
		{`{"a": 1e999}`, "too large"},
		{`{“a”: 1}`, "straight double quotes"},
		{"// note\n{}", "no comments"},
		{`{"a": "\q"}`, "an escape"},
		{`{} {}`, "1:4: error: expected the end of the file"},
		{`[1]`, "one object from names to values"},
		{`{"need": 1, "need": 2}`, "1:13: error: need is given twice"},
		{`{"nede": 1}`, "1:2: warning: the model declares no set or parameter \"nede\""},
		{`{"Need": 1}`, "did you mean need?"},
		{strings.Repeat("[", 1_000_000), "1:1001: error: this is nested over the limit"},
	} {
		if _, faults := lang.ReadJSON("d", []byte(c[0]), lang.Schema{{Name: "need"}}); !strings.Contains(faults.Error(), c[1]) {
			t.Errorf("%.40q gives\n%v\nwant %s", c[0], faults, c[1])
		}
	}
}

func TestRender(t *testing.T) {
	source := &lang.Source{File: "m", Text: "\t価格 = \x1b[2J bad\n" + strings.Repeat("a", 200) + "X" + strings.Repeat("b", 200)}
	at := func(line, column, end int) lang.Span {
		return lang.Span{Place: lang.Place{Source: source, Line: line, Column: column}, EndLine: line, EndColumn: end}
	}
	cell := lang.Place{Source: &lang.Source{File: "w.xlsx", Sheet: "need"}, Line: 3, Column: 28}
	first := lang.Errorf(at(1, 12, 15), "first").WithHint("mend it").WithNote(cell.Span(), "from here")
	list := lang.Diagnostics{{Span: at(1, 1, 1), Warning: true, Message: "last"}, lang.Errorf(at(2, 201, 202), "second"), first, first}
	want := `m:1:12: error: first
     1 |  価格 = �[2J bad
       |              ^^^
  w.xlsx:need!AB3: note: from here
  hint: mend it
m:2:201: error: second
     2 | ...` + strings.Repeat("a", 60) + "X" + strings.Repeat("b", 59) + `...
       | ` + strings.Repeat(" ", 63) + `^
m:1:1: warning: last
     1 |  価格 = �[2J bad
       | ^
`
	if diff := cmp.Diff(want, list.Render(false)); diff != "" {
		t.Error(diff)
	}
	if coloured := list.Render(true); !strings.Contains(coloured, "\x1b[1;31merror:\x1b[0m first") {
		t.Errorf("no colour in %q", coloured)
	}
}

func TestWarningsCannotCrowdOutErrors(t *testing.T) {
	var list lang.Diagnostics
	for i := range 80 {
		list = append(list, lang.Diagnostic{Warning: true, Message: fmt.Sprint(i)})
	}
	text := append(list, lang.Diagnostic{Message: "grave"}).Error()
	if !strings.HasPrefix(text, "error: grave\n") || !strings.HasSuffix(text, "and 31 more not shown") {
		t.Error(text)
	}
}
