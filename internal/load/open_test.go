package load_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"bilc/internal/load"
	"bilc/lang"
	"bilc/models"
)

// The variables' upper bounds show the data that the model got.
const layered = `data "base.json"
data "more.json"
set Items
set Picked[Items] within 1..3, default {}
param size[Items] >= 0
param kind in {"small", "a, b"}
param budget = 10
param weight[1..2] = [1, -2]
param double = 2 * budget
leader l {
  var x[i in Items] <= size[i] + 100 * card(Picked[i])
  var y <= double + weight[2] + (if kind == "small" then 0 else 0.5)
  minimize z: 0
}`

func openLayered(t *testing.T, r load.Request) (*load.Model, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"in/m.bilevel": layered,
		"in/base.json": `{"Items": ["a", "b,]"], "size": {"a": 1, "b,]": -1}, "kind": "small", "Picked": {"a": [1, 2]}}`,
		"in/more.json": `{"size": {"b,]": 2}}`,
		"other.json":   `{"Items": [7], "size": [3], "kind": "small"}`,
		"with.json":    `{"size": {"a": 5}, "Picked": {"a": [3]}}`,
		"fewer.json":   `{"Items": ["a"], "sise": {}}`,
	} {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	r.Path = filepath.Join("in", "m.bilevel")
	return load.Open(t.Context(), r)
}

func TestSourcesApplyInOrder(t *testing.T) {
	for want, r := range map[string]load.Request{
		"[201 2 18]":   {},
		"[3 18]":       {Data: []string{"other.json"}},
		"[4 18]":       {Data: []string{"other.json", "given"}, Contents: map[string][]byte{"given": []byte(`{"size": [4]}`)}},
		"[105 2 18]":   {With: []string{"with.json"}},
		"[107 2 18]":   {With: []string{"with.json"}, Set: []string{"size[a]=6", " size[ a ] = 7 "}},
		"[201 9 18.5]": {Set: []string{`size["b,]"]=9`, "kind=a, b"}},
		"[201 2 5]":    {Set: []string{"budget=1e0", "weight[2]=3"}},
	} {
		model, err := openLayered(t, r)
		if err != nil {
			t.Fatalf("%+v: %v", r, err)
		}
		var bounds []float64
		for _, v := range model.Program.Vars {
			bounds = append(bounds, v.Upper)
		}
		if got := fmt.Sprint(bounds); got != want {
			t.Errorf("%+v gives %s, want %s", r, got, want)
		}
	}
}

func TestBadSources(t *testing.T) {
	set := func(assignment string) load.Request { return load.Request{Set: []string{assignment}} }
	for want, r := range map[string]load.Request{
		"--set:1:1: error: expected a name, = and a value": set("size[a=1"),
		"did you mean budget?":                             set("bugdet=1"),
		"size takes 1 subscript, but has 0":                set("size=1"),
		`"c" is not in Items`:                              set("size[c]=1"),
		"--set:1:9: error: size[a] is -1":                  set("size[a]=-1"),
		`budget must be a number, but is "1,5"`:            set("budget=1,5"),
		`budget must be a number, but is "inf"`:            set("budget=inf"),
		"double is computed by the model":                  set("double=1"),
		"Items is a set":                                   set("Items=a"),
		`"b,]" is not in Items`:                            {With: []string{"fewer.json"}},
		"did you mean size?":                               {With: []string{"fewer.json"}},
		"did you mean with.json?":                          {With: []string{"wiht.json"}},
	} {
		if _, err := openLayered(t, r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives\n%v\nwant %s", r, err, want)
		}
	}
}

func TestAFileOverTheLimitIsNotRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.bilevel")
	if err := os.WriteFile(path, make([]byte, lang.MaxModelBytes+1), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := load.Open(t.Context(), load.Request{Path: path}); err == nil || !strings.Contains(err.Error(), "the limit is 16 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestLocateQuotesTheModel(t *testing.T) {
	model, err := load.Open(t.Context(), load.Request{Path: "m", Source: []byte("leader l { var price  minimize z: 0 }")})
	if err != nil {
		t.Fatal(err)
	}
	refusal := &models.Refusal{Span: model.Program.Vars[0].Label.Decl.Span, Message: "no bound"}
	got := model.Locate(fmt.Errorf("planning: %w", refusal)).Error()
	if !strings.HasPrefix(got, "m:1:16: error: no bound\n") || !strings.HasSuffix(got, " ^^^^^") {
		t.Error(got)
	}
}
