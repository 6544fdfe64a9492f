package compile

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"bilc/lang"
)

// chunks reads the files that match the patterns, and cuts them at lines of "---".
func chunks(tb testing.TB, patterns ...string) []string {
	tb.Helper()
	var texts []string
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(pattern)
		if paths == nil {
			tb.Fatalf("no file matches %s", pattern)
		}
		for _, path := range paths {
			content, err := os.ReadFile(path)
			if err != nil {
				tb.Fatal(err)
			}
			texts = append(texts, strings.Split(string(content), "\n---\n")...)
		}
	}
	return texts
}

// outcome grounds a model and spells out the result, or the messages without their places.
// It gives false for a model that is too large to be worth the wait.
func outcome(t *testing.T, text, data string, plain bool) (string, bool) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	model, datasets, err := prepare(text, data)
	if err == nil {
		g := newGrounder(ctx, model, datasets)
		g.plain, g.scanUpTo = plain, 0
		program, groundErr := g.ground()
		err = groundErr
		if err == nil {
			return listing(program), true
		}
	}
	faults, isDiagnostics := errors.AsType[lang.Diagnostics](err)
	if !isDiagnostics {
		return "", false
	}
	var messages []string
	for _, fault := range faults {
		messages = append(messages, fault.Message)
		if fault.Span.Line == 0 || strings.Contains(fault.Message, "internal error") {
			t.Fatalf("%v", err)
		}
	}
	faults.Render(true)
	slices.Sort(messages)
	all := strings.Join(messages, "\n")
	return all, !strings.Contains(all, "too large")
}

var comment = regexp.MustCompile(`#[^\r\n]*`)

// checkText takes text through the parser, the formatter and both ways of grounding.
func checkText(t *testing.T, text, data string) {
	t.Helper()
	want, small := outcome(t, text, data, true)
	if got, done := outcome(t, text, data, false); small && done && got != want {
		t.Fatalf("%s\na plain scan gives\n%s\nbut skipping gives\n%s", text, want, got)
	}
	formatted, faults := lang.Format("m.bilevel", []byte(text))
	if faults != nil {
		return
	}
	if again, faults := lang.Format("m.bilevel", formatted); !bytes.Equal(again, formatted) || faults != nil {
		t.Fatalf("%s\nformatting gives\n%s\nand then\n%s%v", text, formatted, again, faults)
	}
	if got, done := outcome(t, string(formatted), data, true); small && done && got != want {
		t.Fatalf("%s\nthe text gives\n%s\nbut once formatted\n%s", text, want, got)
	}
	if utf8.ValidString(text) && len(comment.FindAll(formatted, -1)) < len(comment.FindAllString(text, -1)) {
		t.Fatalf("%s\na comment is lost:\n%s", text, formatted)
	}
}

func FuzzModel(f *testing.F) {
	for _, text := range chunks(f, "../testdata/*/*.bilevel", "../examples/*.bilevel", "testdata/*.bilevel", "../lang/testdata/*.bilevel") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { checkText(t, text, "") })
}

// Changing whole words gets further into a model than changing bytes does.
func TestModelsWithWordsChanged(t *testing.T) {
	texts := chunks(t, "../testdata/cases/*.bilevel", "../lang/testdata/resolve.bilevel", "testdata/ground.bilevel")
	texts = slices.DeleteFunc(texts, func(text string) bool { return strings.Contains(text, "000") })
	word := regexp.MustCompile(`"[^"]*"|[\pL_][\pL_0-9]*|[0-9]+(?:\.[0-9]+)?(?:e[0-9]+)?|[<>=!]=|\.\.|\S`)
	for seed := range *trials / 2 {
		d := &drafter{Rand: rand.New(rand.NewPCG(uint64(seed), 1))}
		text, data := texts[d.IntN(len(texts))], ""
		if seed%4 == 0 {
			text, data = d.model(), d.data()
		}
		words := word.FindAllString(comment.ReplaceAllString(text, ""), -1)
		for range d.IntN(4) {
			at, other := d.IntN(len(words)), words[d.IntN(len(words))]
			for tries := 0; tries < 20 && lang.IsName(other) != lang.IsName(words[at]); tries++ {
				other = words[d.IntN(len(words))]
			}
			words[at] = d.pick(other, other, other, "", "("+words[at]+")", words[at]+" ,", d.pick("{}", "0", "-1", "1e308", "(1, 2)", "1..0"))
		}
		for i := range words {
			words[i] += " "
			if d.IntN(8) == 0 {
				words[i] += d.pick("\n", "\n\n", "# note\n", "\n# note\n\n")
			}
		}
		checkText(t, strings.Join(words, ""), data)
	}
}

const everyShape = `set Clients  set Patterns  set Demographics  set Breaks  set Lengths default {10}
set Wanted[Clients] within Patterns  set Nodes default {}  set Roads within Nodes * Nodes, default {}
param target[Clients] in Demographics  param need[Clients] >= 0  param length[Roads] > 0
param spots[Patterns, Breaks, Lengths] integer, default 0  param disutility[c in Clients, Wanted[c]]
param budget default 1  param two = 2
leader l {
  var x[Patterns]
  minimize z: sum(need[c] * disutility[c, p] * x[p] for c in Clients, p in Wanted[c])
  subject to r[s in Breaks]: sum(l * spots[p, s, l] * x[p] for p in Patterns, l in Lengths) <= budget
}`

// FuzzJSON holds the reader to the standard library's idea of JSON, and grounds a model on what it reads.
func FuzzJSON(f *testing.F) {
	for _, text := range chunks(f, "../testdata/inputs/*.json", "../testdata/models/mpatron.json", "../testdata/models/tolls.json") {
		f.Add(text)
	}
	f.Add(`{"Nodes": ["é\u00e9", 1], "Roads": [[1, 1]], "length": [2e-1], "Clients": [], "two": null}`)
	model, _, err := prepare(everyShape, "")
	if err != nil {
		f.Fatal(err)
	}
	schema := model.Schema()
	f.Fuzz(func(t *testing.T, text string) {
		data, faults := lang.ReadJSON("d.json", []byte(text), schema)
		root, syntax := lang.ParseJSON("d.json", []byte(text))
		var want any
		plain := utf8.ValidString(text) && !strings.HasPrefix(text, "\uFEFF") && len(text) < 1000
		if err := json.Unmarshal([]byte(text), &want); plain && (err == nil) != (syntax == nil) && !strings.Contains(syntax.Error(), "too large") {
			t.Fatalf("the standard library says %v, but the reader %v", err, syntax)
		} else if plain && syntax == nil && !sameJSON(decoded(root), want) {
			t.Fatalf("read %v, want %v", decoded(root), want)
		}
		faults.Render(true)
		if faults.HasErrors() {
			return
		}
		_, groundErr := Ground(t.Context(), model, data)
		_, inputsErr := Inputs(t.Context(), model, data)
		if err := errors.Join(groundErr, inputsErr); err != nil && strings.Contains(err.Error(), "error: internal error") {
			t.Fatal(err)
		}
	})
}

func sameJSON(a, b any) bool {
	x, _ := json.Marshal(a)
	y, _ := json.Marshal(b)
	return bytes.Equal(x, y)
}

func decoded(value lang.JSON) any {
	switch value.Kind() {
	case lang.JSONObject:
		fields := map[string]any{}
		for key, field := range value.Fields() {
			fields[key.Text()] = decoded(field)
		}
		return fields
	case lang.JSONArray:
		items := []any{}
		for item := range value.Items() {
			items = append(items, decoded(item))
		}
		return items
	case lang.JSONString:
		return value.Text()
	case lang.JSONNumber:
		return value.Number()
	case lang.JSONBool:
		return value.Text() == "true"
	}
	return nil
}
