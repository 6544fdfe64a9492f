package compile

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"bilc/lang"
	"bilc/models"
)

func TestValues(t *testing.T) {
	const declarations = `set S = {"a", "b", "c"}  set E = {}  set R = {(1, 2), (2, 3), (1, 3)}  set Odd[n in 1..9] = {i for i in 1..n if i % 2}
		param grid[S, 1..2] = [[1, 2], [3, 4], [5, 6]]  param length[R] = [7, 8, 9]  param name = "b"
		param forward[i in 1..9] = if i < 3 then 1 else forward[i - 1] + forward[i - 2]
		param backward[i in 1..9] = if i == 9 then 1 else 2 * backward[i + 1]
		set Reached[n in 1..3] = if n == 1 then {1} else {j for i in Reached[n - 1], (i, j) in R}
		param double[i in 1..9] default 2 * i  param out[i in 1..2, (i, j) in R] = length[i, j]`
	for expression, want := range map[string]float64{
		"7 / 2": 3.5, "-7 % 3": 2, "7 % -3": -2, "0.3 % 0.1": 0, "-2^2": -4, "2^3^2": 512, "2^-1": 0.5, "1.1^2": 1.21,
		"0.1 + 0.2": 0.3, "0.1 + 0.2 - 0.3": 0, "1000000.1 - 1000000": 0.1, "1.1 * 1.1": 1.21, "sum(0.1 for i in 1..1000)": 100,
		"floor(0.3 / 0.1)": 3, "ceil(2.1 / 0.3)": 7, "floor(-0.5)": -1, "round(2.5) - round(-0.5)": 4, "round(1.005, 2)": 1.01,
		"floor(49 * (1 / 49))": 1, "9007199254740991 - 9007199254740990": 1, "1e-30 + 1e-30": 2e-30, "abs(-2) + sqrt(0.09)": 2.3,
		"min(3, 1, 2) + max(grid[s, 1] for s in S)": 6, "sum(1 for e in E)": 0, "card(5..1)": 0, "card(S * R)": 9,
		"grid[name, 2]": 4, `grid[next(first(S), S), "1"]`: 3, "ord(prev(last(S), S), S)": 2, "ord((1, 3), R)": 3,
		"last({3, 1} union {2, 1})": 2, "first({3, 2, 1} inter {1, 2})": 2, "first(1..5 diff {1, 2})": 3, "card(Odd[6])": 3,
		"card({i for (i, j) in R})": 2, "sum(sum(length[n, j] for (n, j) in R) for n in {1})": 16, "out[1, 3]": 9,
		"card(Reached[2]) + first(Reached[3])": 5, "forward[9]": 34, "backward[1]": 256, "double[4]": 8, "double[0.1 * 30]": 6,
		"if 0.1 * 3 <= 0.3 then 1 else 0": 1, "if 1 < 2 < 2 then 1 else 0": 0, `if "a" != 1 and (1, 2) in R then 1 else 0`: 1,
		"if (1, 2) == (1, 3) or 2.5 in 1..3 then 1 else 0": 0, "if 0 > 1 and 1 / 0 > 0 then 1 / 0 else 5": 5,
		"if 1 > 0 or 1 / 0 > 0 then 5 else 1 / 0": 5, "card(if 1 > 0 then S else E)": 3,
	} {
		program, err := groundText(declarations+" leader l { minimize z: "+expression+"}", "")
		if err != nil {
			t.Errorf("%s: %v", expression, err)
		} else if got := program.Leader.Objective.Const; got != want {
			t.Errorf("%s = %v, want %v", expression, got, want)
		}
	}
}

func TestProgram(t *testing.T) {
	program := mustGround(t, `
follower buyer[c in Clients if c != "idle"] {
  let spent = sum(markup[p] * buy[p] for p in Wanted[c])
  var buy[Wanted[c]] binary
  minimize cost: spent + 2 * (1 - other) / 4
  var other integer, >= -0.5, <= most
  let most = need[c] / 2
  subject to goal: sum(p * buy[p] for p in Wanted[c]) + other >= need[c]
}
leader seller {
  var price[Packs] >= 0.01, <= 0.3, step 0.1
  let markup[p in Packs] = price[p] - 1
  maximize revenue: sum(buyer[c].cost for c in {"b"}) - haulier.load
  subject to band: 1 <= price[10] + 1 <= 3
  subject to down: 3 >= 2 * price[20] >= 1
  subject to chain: 0 <= price[10] <= price[20]
  subject to met: 0.1 + 0.2 <= 0.3
  subject to gone: 0.1 * price[10] + 0.2 * price[10] == 0.3 * price[10] + 1
  subject to near: 1000.1 * price[10] - 1000 * price[10] <= 1
  subject to either[p in Packs]: if p == 10 then price[p] <= 1 else price[p] >= 2
}
follower haulier { var load  var lots integer, step 0.4, <= 7  var thirds integer step 1 / 3  maximize gain: load }
set Clients  set Packs  set Wanted[Clients] within Packs  param need[Clients]`,
		`{"Clients": ["a", "idle", "b"], "Packs": [10, "20"], "Wanted": [[20, 10], [], ["10"]], "need": {"b": 5, "idle": 0, "a": 30}}`)
	const want = `seller
  var price[10] in [0.1, 0.3] step 0.1
  var price[20] in [0.1, 0.3] step 0.1
  maximize -1 buyer[b].buy[10] + -0.5 buyer[b].other + -1 haulier.load + 1 price[10]*buyer[b].buy[10] + 0.5
  let markup[10] = 1 price[10] + -1
  let markup[20] = 1 price[20] + -1
  band: 0 <= 1 price[10] <= 2
  down: 1 <= 2 price[20] <= 3
  chain: -1 price[10] <= 0
  chain: 1 price[10] + -1 price[20] <= 0
  met: 0 <= 0
  gone: 1 <= 0 <= 1
  near: 0.1 price[10] <= 1
  either[10]: 1 price[10] <= 1
  either[20]: 2 <= 1 price[20]
buyer[a]
  var buy[20] in [0, 1] step 1
  var buy[10] in [0, 1] step 1
  var other in [0, 15] step 1
  minimize -1 buyer[a].buy[20] + -1 buyer[a].buy[10] + -0.5 buyer[a].other + 1 price[20]*buyer[a].buy[20] + 1 price[10]*buyer[a].buy[10] + 0.5
  let spent = -1 buyer[a].buy[20] + -1 buyer[a].buy[10] + 1 price[20]*buyer[a].buy[20] + 1 price[10]*buyer[a].buy[10]
  let most = 15
  goal: 30 <= 20 buyer[a].buy[20] + 10 buyer[a].buy[10] + 1 buyer[a].other
buyer[b]
  var buy[10] in [0, 1] step 1
  var other in [0, 2] step 1
  minimize -1 buyer[b].buy[10] + -0.5 buyer[b].other + 1 price[10]*buyer[b].buy[10] + 0.5
  let spent = -1 buyer[b].buy[10] + 1 price[10]*buyer[b].buy[10]
  let most = 2.5
  goal: 5 <= 10 buyer[b].buy[10] + 1 buyer[b].other
haulier
  var load in [-Inf, +Inf]
  var lots in [-Inf, 6] step 2
  var thirds in [-Inf, +Inf] step 1
  maximize 1 haulier.load
`
	if diff := cmp.Diff(want, listing(program)); diff != "" {
		t.Error(diff)
	}
	wantSpan := models.Span{File: "m.bilevel", Line: 3, Column: 19, EndLine: 3, EndColumn: 37}
	if got := program.Leader.Objective.Products[0].Span; got == nil || *got != wantSpan {
		t.Errorf("the product is at %v, want %v", got, wantSpan)
	}
}

func TestAMostlyZeroLetReportsOnlyTheRest(t *testing.T) {
	for size, want := range map[int]int{20: 400, 200: 1} {
		program := mustGround(t, fmt.Sprintf(`set A = 1..%d  param a[A, A] default 0
			leader l { var x  let part[i in A, j in A] = a[i, j] * x  minimize z: 0 }`, size), `{"a": {"3": {"4": 5}}}`)
		if got := len(program.Leader.Lets); got != want {
			t.Errorf("%d by %d entries give %d lets, want %d", size, size, got, want)
		}
	}
}

// Sums of products of decimals, as rows have them, must come out as the nearest number to the exact result.
func TestDecimalsAreExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		exponent := rapid.IntRange(-8, 6).Draw(t, "exponent")
		exact, terms := new(big.Rat), []string(nil)
		for range rapid.IntRange(1, 8).Draw(t, "terms") {
			a := fmt.Sprintf("%de%d", rapid.IntRange(-999_999, 999_999).Draw(t, "a"), exponent)
			b := fmt.Sprintf("%de-2", rapid.IntRange(1, 9999).Draw(t, "b"))
			x, _ := new(big.Rat).SetString(a)
			y, _ := new(big.Rat).SetString(b)
			exact.Add(exact, x.Mul(x, y))
			terms = append(terms, a+" * "+b)
		}
		sum := strings.Join(terms, " + ")
		program, err := groundText("leader l { var x  minimize z: "+sum+" subject to r: x + "+sum+" <= "+exact.FloatString(10)+"}", "")
		if err != nil {
			t.Fatal(err)
		}
		if want, _ := exact.Float64(); program.Leader.Objective.Const != want || program.Leader.Constraints[0].Upper != 0 {
			t.Fatalf("%s is not %v:\n%s", sum, want, listing(program))
		}
	})
}

func TestBoundsOnAStepAreKept(t *testing.T) {
	for cents := 1; cents < 100; cents++ {
		for steps := -300; steps <= 300; steps++ {
			bound := float64(cents*steps) / 100
			if lower, upper := inward(bound, bound, float64(cents)/100); lower != bound || upper != bound {
				t.Fatalf("%v in steps of %d cents becomes [%v, %v]", bound, cents, lower, upper)
			}
		}
		if got, want := wholeStep(float64(cents)/100), big.NewRat(int64(cents), 100).Num(); got != float64(want.Int64()) {
			t.Errorf("the least whole multiple of %d cents is %v, want %v", cents, got, want)
		}
	}
}

// A caller that knows only Terms and Products must never be handed more.
func TestGroundRefusesWhatOnlyGroundAnyHolds(t *testing.T) {
	const follower = "\nfollower f[i in 1..2] { var y >= 0, <= 5  minimize c: y  subject to r: y >= x }"
	for _, text := range []string{
		"leader l { var x >= 0, <= 3  maximize o: x^2 }" + follower,
		"leader l { var x >= 0, <= 3  maximize o: f[1].y * f[2].y }" + follower,
		"leader l { var x >= 0, <= 3  maximize o: dual(f[1].r) }" + follower,
		"leader l { var x >= 0, <= 3  maximize o: abs(x - 1) }" + follower,
		"leader l { var x >= 0, <= 3  maximize o: x  let far = max(x, 1) }" + follower,
		"leader l { var x >= 0, <= 3  maximize o: x  subject to s: x <= 1 or x >= 2 }" + follower,
		"equilibrium f\nleader l { var x >= 0, <= 3  maximize o: x }" + strings.Replace(follower, ">= x", ">= x - f[3 - i].y", 1),
	} {
		model, faults := lang.Parse("t.bilevel", []byte(text))
		if _, err := GroundAny(t.Context(), model); faults != nil || err != nil {
			t.Fatalf("%v, %v\n%s", faults, err, text)
		}
		if _, err := Ground(t.Context(), model); !errors.As(err, new(lang.Diagnostics)) {
			t.Errorf("got %v, want a refusal of\n%s", err, text)
		}
	}
}
