package lang_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"bilc/lang"
)

func TestFormat(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"statements": {
			"set  A={1,2,}param p [ A ]=[ -1,+2 ] leader l{var x[i in A]≥0 minimize z:sum ( p[i]*x [i] for i in A)}",
			"set A = {1, 2}\nparam p[A] = [-1, +2]\nleader l {\n  var x[i in A] >= 0\n  minimize z: sum(p[i] * x[i] for i in A)\n}\n",
		},
		"commas between attributes": {
			"param p, integer >= -1 default -1\nparam q >= 0, = 2\nparam r = 2 integer\nset S within(A)",
			"param p integer, >= -1, default -1\nparam q >= 0 = 2\nparam r = 2, integer\nset S within (A)\n",
		},
		"blank lines": {
			"\n\nset A\n\n\n\nleader l\n{\n\n  var x\n\n\n  minimize z: x\n\n}\n\n",
			"set A\n\nleader l {\n  var x\n\n  minimize z: x\n}\n",
		},
		"line breaks": {
			"param p[A, B] = [\n[1, 2],\n      [3, 4],\n   ]\nleader l { minimize z:\nsum(x[i]\n+ y[i] for i in A)\n-1 }",
			"param p[A, B] = [\n  [1, 2],\n  [3, 4],\n]\nleader l {\n  minimize z:\n    sum(x[i]\n      + y[i] for i in A)\n    - 1\n}\n",
		},
		"comments": {
			"  # head  \nset A # one\nset Long #two\nleader l { # open\n# own\nvar x >= 0 # low\n<= 1\nminimize z:\n# inside\nx\n# last\n}\n# end",
			"# head\nset A        # one\nset Long     #two\nleader l {   # open\n  # own\n  var x >= 0,   # low\n    <= 1\n" +
				"  minimize z:\n    # inside\n    x\n  # last\n}\n# end\n",
		},
		"tight operators": {
			"set A = 1 .. 2 ^ - 3 union 1. .. .5 union s . t .. f [1] . x",
			"set A = 1..2^-3 union 1. .. .5 union s.t ..f[1].x\n",
		},
		"directives": {
			`param p,integer title"T"show f . x as"X"in"m"by p ignore sheet"a" ,"b"keep only row"c"under"d"`,
			"param p integer\ntitle \"T\"\nshow f.x as \"X\" in \"m\" by p\nignore sheet \"a\", \"b\"\nkeep only row \"c\" under \"d\"\n",
		},
		"encoding": {"\uFEFFset A\r\nparam\u00A0p = 1e−3 − \"−\"\r", "set A\nparam p = 1e-3 - \"−\"\n"},
		"empty":    {" \n", ""},
	} {
		got, faults := lang.Format("m.bilevel", []byte(c.text))
		if diff := cmp.Diff(c.want, string(got)); diff != "" || faults != nil {
			t.Errorf("%s (-want +got):\n%s%v", name, diff, faults)
		}
	}
}

func TestFormatGivesNoTextAfterASyntaxError(t *testing.T) {
	for _, text := range []string{"set A = {1", "leader l { var x", "param p = 1;", "var x"} {
		if got, faults := lang.Format("m.bilevel", []byte(text)); got != nil || !faults.HasErrors() {
			t.Errorf("%q gave %q, %v", text, got, faults)
		}
	}
}

func TestDirectivesReserveNoWord(t *testing.T) {
	const text = `
set sheet = {"a"}
param title default "a" in sheet
param show integer in {1, 2} default 1
param as = 1
param by = 2
param from = 1
param only = 1
param currency = only
param ignore default "a" in sheet
leader keep {
  var read step from
  var column >= show step as
  var row <= show step by
  minimize under: read + column + row
}`
	model, faults := lang.Parse("m", []byte(text))
	if faults != nil || len(model.Decls) != 14 || model.Shows != nil || model.Rules != nil || model.Title != "" {
		t.Errorf("got %d declarations and %v", len(model.Decls), faults)
	}
}
