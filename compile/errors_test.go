package compile

import (
	"context"
	"errors"
	"strings"
	"testing"

	"bilc/internal/testkit/chunked"
	"bilc/lang"
)

const emptyLeader = "\nleader top { minimize z: 0 }"

func TestErrorsInGrounding(t *testing.T) {
	chunked.Run(t, "testdata/ground.bilevel", func(text string) lang.Diagnostics {
		_, err := groundText(text, "")
		faults, _ := errors.AsType[lang.Diagnostics](err)
		return faults
	})
}

func TestErrorsInData(t *testing.T) {
	const (
		plain  = `set A = {"north", "south"}  param p[A] >= 0`
		sparse = `set A = {"north", "south"}  param p[A, 1..2] default 0`
		pairs  = `set N = 1..3  set R within N * N`
		family = `set A = {"north", "south"}  set W[A] within 1..3`
	)
	for _, c := range []struct{ model, data, want string }{
		{plain, `{"p": {"north": 1}}`, "1:2: error: p[south] is missing"},
		{plain, `{"p": {"north": 1, "suoth": 2}}`, `1:20: error: p has a key outside its domain: "suoth" is not in A`},
		{plain, `{"p": {"north": 1, "south": 2, "north": 1}}`, "1:41: error: p[north] is given twice"},
		{plain, `{"p": {"north": 1, "south": -2}}`, "1:29: error: p[south] is -2, but it must be >= 0"},
		{plain, `{"p": {"north": "1", "south": 2}}`, `1:17: error: p[north] must be a number, but is the string "1"`},
		{plain, `{"p": [1, null]}`, "1:11: error: p[south] must be a number, but is null"},
		{plain, `{"p": [1, true]}`, "1:11: error: p[south] must be a number, but is true"},
		{plain, `{"p": [1]}`, "1:7: error: this list for p has a length of 1, but A has 2"},
		{plain, `{"p": 1}`, "1:7: error: p must be an object"},
		{plain, `{"p": [1, 2], "A": ["east"]}`, "1:15: error: A is computed by the model"},
		{"param p = 1", `{"p": 2}`, "1:2: error: p is computed by the model"},
		{"param p[1..2, 1..2]", `{"p": {"1": [1, 2], "2": {"1": 3}}}`, "1:21: error: p[2,2] is missing"},
		{"param p[1..10000]", `{"p": {}}`, "1:2: error: p[1] is missing"},
		{`param p in {"a"}`, `{"p": "b"}`, `1:7: error: p is "b", but "b" is not in the set`},
		{sparse, `{"p": {"east": {}}}`, `1:8: error: p has a key outside its domain: "east"`},
		{sparse, `{"p": {"north": {"3": 1}, "south": {"3": 1}}}`, "1:18: error: p has a key outside its domain: 3 is not in 1..2"},
		{sparse, `{"p": {"north": {"01": 1}}}`, `1:18: error: p has a key outside its domain: "01"`},
		{sparse, `{"p": {"north": {"1": 1}, "north": {"2": 1}}}`, "1:27: error: p[north] is given twice"},
		{sparse, `{"p": {"north": 1}}`, "1:17: error: p[north] must be an object"},
		{"param p[i in 1..2, j in 1..2 if i < j] default 0", `{"p": {"2": {"1": 5}}}`, "1:14: error: p has a key outside its domain: p[2,1] does not meet"},
		{"set A", `{"A": [15, "15"]}`, "1:12: error: the member 15 of A is given twice"},
		{"set A", `{"A": [1.5]}`, "1:8: error: a member of A must be a string or a whole number"},
		{"set A", `{"A": [["a", "b"]]}`, "1:8: error: a member of A must be a string or a whole number"},
		{"set A", `{"A": "a"}`, "1:7: error: A must be an array"},
		{pairs, `{"R": [[1, 4]]}`, "1:8: error: R has a member that it may not have: (1, 4) is not in N * N"},
		{pairs, `{"R": [[1, 2, 3]]}`, "1:8: error: a member of R must be an array of 2 parts"},
		{pairs + " param p[R]", `{"R": [[1, 2]], "p": {"2": {"1": 0}}}`, "1:29: error: p has a key outside its domain: (2, 1) is not in R"},
		{family, `{"W": {"north": []}}`, "1:2: error: W[south] is missing"},
		{family, `{"W": {"north": [4], "south": []}}`, "1:18: error: W[north] has a member that it may not have"},
	} {
		_, err := groundText(c.model+emptyLeader, c.data)
		if faults, _ := errors.AsType[lang.Diagnostics](err); len(faults) != 1 || !strings.HasPrefix(err.Error(), "d.json:"+c.want) {
			t.Errorf("%s\n%s gives\n%v\nwant only %s", c.model, c.data, err, c.want)
		}
	}
}

// Each of these is found out only once it has started to grow.
func TestRefusalsComeLongBeforeTheLimit(t *testing.T) {
	for _, c := range [][2]string{
		{"subject to r[i in A]: sum(x[j] for j in A) <= i", "r is too large: it has 10,000,000,000 terms"},
		{"let all = sum(x[j] for j in A)  subject to r[i in A]: all <= i", "r is too large: it has 10,000,000,000 terms"},
		{"subject to r: sum(x[j] for j in A) * sum(f.y[j] for j in A) <= 1", "r is too large: it has 10,000,000,000 terms"},
		{"var w[i in A, j in 1..i]", "w is too large: it has 5,000,050,000 columns"},
		{"subject to r[i in A, j in A, k in A if k + 1 < 0]: x[i] <= 1", "r is too large: it has about 1,000,000,000,000,000 combinations"},
		{"let so_far[i in A] = x[i] + (if i > 1 then so_far[i - 1] else 0)", "so_far is too large: it has about"},
		{"} set Rest[i in A] = i..100000  follower g { minimize z: 0", "Rest is too large: it has about 10,000,000,000 members"},
	} {
		text := "set A = 1..100000  follower f { var y[A]  minimize z: 0 }  leader l { var x[A]  minimize z: 0 " + c[0] + "}"
		if got, steps := groundWith(t, text, "", func(*grounder) {}); !strings.Contains(got, c[1]) || steps > 2*trialSteps {
			t.Errorf("%s gives, after %d steps,\n%.500s", c[0], steps, got)
		}
	}
}

func TestEntriesComputedBeforeTheirTurnCountAsProgress(t *testing.T) {
	mustGround(t, "set Rest[i in 1..4000] = if i == 4000 then 1..1 else 1..card(Rest[i + 1]) + 1"+emptyLeader, "")
}

// afterChecks is a context that ends once it has been looked at so many times.
type afterChecks struct {
	context.Context
	left int
}

func (c *afterChecks) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestTheContextEndsALongLoop(t *testing.T) {
	model, _, err := prepare("param p = sum(i for i in 1..90000000)"+emptyLeader, "")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Ground(&afterChecks{t.Context(), 20}, model); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
