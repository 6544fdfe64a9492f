package compile

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var trials = flag.Int("trials", 300, "the number of random models in each property test")

// groundWith grounds a model, and gives its listing or its faults, and the steps that it took.
func groundWith(t *testing.T, text, data string, adjust func(*grounder)) (outcome string, steps int) {
	t.Helper()
	model, datasets, err := prepare(text, data)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	g := newGrounder(context.Background(), model, datasets)
	adjust(g)
	program, err := g.ground()
	for _, table := range g.tables {
		steps += table.steps
	}
	if err != nil {
		return err.Error(), steps
	}
	return listing(program), steps
}

func plainly(g *grounder) { g.plain = true }

// A drafter writes random sums over sparse tables. Now and then it makes a slip that is an error
// for some members only, which is what skipping might hide.
type drafter struct {
	*rand.Rand
	scope []binding
	names int
}

type binding struct{ name, set string } // the set is A, of strings, or B, of integers

func (d *drafter) pick(options ...string) string { return options[d.IntN(len(options))] }

func (d *drafter) slips() bool { return d.IntN(40) == 0 }

func (d *drafter) member(set string) string {
	if d.slips() {
		set = d.pick("A", "B")
	}
	var options []string
	for i, b := range d.scope {
		if b.set == set {
			options = append(options, slices.Repeat([]string{b.name}, 1+3*i)...)
		}
	}
	switch {
	case options == nil && set == "A":
		return "first(A)"
	case options == nil:
		return "2"
	case set == "B" && d.IntN(12) == 0:
		return d.pick("home["+d.member("A")+"]", d.pick(options...)+" - 1", "7 - "+d.pick(options...))
	}
	return d.pick(options...)
}

func (d *drafter) fill(template string) string {
	for _, set := range []string{"A", "B"} {
		for strings.Contains(template, "$"+set) {
			template = strings.Replace(template, "$"+set, d.member(set), 1)
		}
	}
	return template
}

func (d *drafter) bind(set string) string {
	d.names++
	d.scope = append(d.scope, binding{fmt.Sprint("i", d.names), set})
	return fmt.Sprint("i", d.names)
}

func (d *drafter) item() string {
	switch d.IntN(8) {
	case 0:
		set := d.fill(d.pick("W[$A]", "W[$A]", "1..$B", "2..6", "(W[$A] union {1})"))
		return d.bind("B") + " in " + set
	case 1:
		return "(" + d.bind("A") + ", " + d.bind("B") + ") in " + d.pick("R", "R", "A * B")
	case 2:
		known := d.member("A")
		return "(" + known + ", " + d.bind("B") + ") in R"
	case 3, 4, 5:
		return d.bind("A") + " in " + d.pick("A", "A", "A", "Some")
	}
	return d.bind("B") + " in B"
}

func (d *drafter) index() string {
	items := []string{d.item()}
	for len(items) < 3 && d.IntN(2) == 0 {
		items = append(items, d.item())
	}
	if d.IntN(3) == 0 {
		return strings.Join(items, ", ") + " if " + d.condition(1)
	}
	return strings.Join(items, ", ")
}

func (d *drafter) condition(depth int) string {
	if depth > 0 && d.IntN(2) == 0 {
		return "(" + d.pick("", "", "not ") + d.condition(depth-1) + d.pick(" and ", " and ", " or ") + d.condition(depth-1) + ")"
	}
	if d.IntN(3) == 0 {
		return d.number(0) + d.pick(" > 0", " != 0", " >= 0", " == 2", " < 1", " <= 0", "")
	}
	return d.fill(d.pick("$B in W[$A]", "$B in W[$A]", "($A, $B) in R", "$A in Some", "$B not in W[$A]", "$B == $B",
		"$A == $A", "home[$A] == $B", "$B < $B", "$B - 1.5 <= $B <= $B + 1", "$B >= $B / 10 * 10", "1 / dense[$B] > $B", "0 < s[$A, $B]", "$B == 0.1 * 30"))
}

func (d *drafter) sum(body func() string) string {
	outer := len(d.scope)
	index := d.index()
	text := "sum(" + body() + " for " + index + ")"
	d.scope = d.scope[:outer]
	return text
}

func (d *drafter) number(depth int) string {
	inner := func() string { return d.number(depth - 1) }
	switch choice := d.IntN(12); {
	case d.slips():
		return d.fill(d.pick("1 / dense[$B]", "wanted[$A, $B]", "some[$A]", "road[$A, $B]", "$A", "sqrt(s[$A, $B])",
			"huge[$B] * huge[$B]", "upper[$B, $B]", "5 % dense[$B]", "next($B, B)", "dense[$B] ^ -1"))
	case depth == 0 || choice < 3:
		return d.fill(d.pick("s[$A, $B]", "s[$A, $B]", "s[$A, $B]", "cube[$A, $B, $B]", "dense[$B]", "ones[$A]", "$B", "0.1", "0"))
	case choice < 7:
		return inner() + " * " + inner()
	case choice == 7:
		return "(" + inner() + d.pick(" + ", " - ") + inner() + ")"
	case choice == 8:
		return "(if " + d.condition(1) + " then " + inner() + " else " + d.pick("0", inner()) + ")"
	case choice == 9:
		return d.pick("abs(", "-(", "ceil(", "max(0, ", "min(1, ") + inner() + d.fill(d.pick(")", ") / $B"))
	}
	return d.sum(inner)
}

func (d *drafter) linear(depth int, atoms ...string) string {
	inner := func() string { return d.linear(depth-1, atoms...) }
	switch choice := d.IntN(8); {
	case d.slips():
		return d.fill(d.pick("f[$A].buy[$B]", "x[$B] * x[$B]", d.pick(atoms...)+" * "+d.pick(atoms...)))
	case depth == 0:
		return d.fill(d.pick(atoms...))
	case choice < 4:
		return d.number(1) + " * " + inner()
	case choice == 4:
		return "(" + inner() + " + " + inner() + ")"
	}
	return d.sum(inner)
}

func (d *drafter) model() string {
	d.scope = []binding{{"a", "A"}, {"b", "B"}}
	derived, held := d.number(2), d.linear(2, "x[$B]", "f[$A].y[$B]")
	d.scope = d.scope[:1]
	row := d.sum(func() string {
		return d.fill("derived[$A, $B] * ") + d.linear(1, "held[$A, $B]", "x[$B] * f[$A].y[$B]")
	})
	own := d.sum(func() string { return d.number(1) + d.fill(" * y[$B]") })
	d.scope = nil
	return fmt.Sprintf(`set A  set B = 1..6  set Some within A  set W[A] within B  set R within A * B
param s[A, B] default 0  param cube[A, B, B] default 0  param dense[B]  param huge[B] default 0  param ones[A] default 1
param home[A] in B  param some[Some] default 0  param wanted[a in A, W[a]] default 0  param road[R] default 0
param upper[i in B, j in B if i <= j] default 0
param derived[a in A, b in B] %s = %s
leader l {
  var x[B]
  let held[a in A, b in B] = %s
  minimize z: %s
  subject to row[a in A]: %s <= 1
  subject to bought[b in B]: sum(cube[a, j, b] * f[a].buy[j] for %s) <= 1
  subject to listed[%s]: x[1] <= 1
}
follower f[a in A] { var y[B]  var buy[W[a]]  minimize cost: %s }
`, d.pick("", "", "", "", ">= -99", "<= 99 + dense[b]", ">= dense[b] - 1"), derived, held,
		d.sum(func() string { return d.linear(2, "x[$B]", "held[$A, $B]") }), row,
		d.pick("a in A, j in W[a]", "j in B, a in A if j in W[a]", "a in A, j in B if j in W[a]"), d.index(), own)
}

func (d *drafter) data() string {
	as := []string{"a1", "a2", "a3", "a4", "a5"}
	d.Shuffle(len(as), func(i, j int) { as[i], as[j] = as[j], as[i] })
	values := []float64{1, 2, 0.1, 0.7, -3, 0}
	sparse := func() map[int]float64 {
		row := map[int]float64{}
		for range d.IntN(3) {
			row[1+d.IntN(6)] = values[d.IntN(len(values))]
		}
		return row
	}
	wanted, home, pairs := map[string][]int{}, map[string]int{}, [][]any{}
	s, cube := map[string]map[int]float64{}, map[string]map[int]map[int]float64{}
	for _, a := range as {
		wanted[a], home[a] = []int{}, 1+d.IntN(6)
		for _, b := range d.Perm(6)[:d.IntN(4)] {
			wanted[a], pairs = append(wanted[a], b+1), append(pairs, []any{a, 6 - b})
		}
		s[a], cube[a] = sparse(), map[int]map[int]float64{1 + d.IntN(6): sparse()}
	}
	dense := make([]float64, 6)
	for i := range dense {
		dense[i] = values[d.IntN(len(values))]
	}
	text, _ := json.Marshal(map[string]any{
		"A": as, "Some": as[1:3], "W": wanted, "R": pairs, "s": s, "cube": cube, "dense": dense, "home": home,
		"huge": map[int]float64{1 + d.IntN(6): 1e200},
	})
	return string(text)
}

func TestSkippingChangesNeitherResultsNorErrors(t *testing.T) {
	trials := *trials
	var shorter, faulty int
	for seed := range trials {
		d := &drafter{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
		text, data := d.model(), d.data()
		want, plainSteps := groundWith(t, text, data, plainly)
		got, steps := groundWith(t, text, data, func(g *grounder) { g.scanUpTo = 0 })
		if diff := cmp.Diff(want, got); diff != "" || strings.Contains(got, "internal error") {
			t.Fatalf("seed %d (-plain +sparse):\n%s\n%s\n%s\n%s", seed, diff, text, data, got[:min(len(got), 500)])
		}
		if strings.Contains(got, "error:") {
			faulty++
		} else if steps < plainSteps {
			shorter++
		}
	}
	t.Logf("of %d models, %d had errors and %d took fewer steps", trials, faulty, shorter)
	if min(faulty, shorter) < trials/5 {
		t.Error("the models do not exercise both skipping and errors")
	}
}

// chainData has three non-zeros for each of n members.
func chainData(n int) string {
	names, wanted, spots := []string{}, map[string][]string{}, map[string]map[string]map[int]int{}
	roads, owner := [][]string{}, map[string]string{}
	for i := range n {
		name, next := fmt.Sprint("m", i), fmt.Sprint("m", (i+1)%n)
		names, roads, owner[name] = append(names, name), append(roads, []string{name, next}), next
		wanted[name], spots[name] = []string{name, next}, map[string]map[int]int{name: {15: 1}, next: {15: 2, 30: 1}}
	}
	text, _ := json.Marshal(map[string]any{"M": names, "Wanted": wanted, "spots": spots, "Roads": roads, "owner": owner})
	return string(text)
}

func TestWorkFollowsTheNonZeros(t *testing.T) {
	for _, statement := range []string{
		"subject to r[s in M]: sum(l * spots[p, s, l] * sold[p] for p in M, l in L) <= 1",
		"subject to r[s in M]: sum(sum(spots[p, s, l] for l in L) * x[p] / 2 for p in M) <= 1",
		"subject to r[s in M]: sum(used[p, s] * (x[p] + 1) for p in M) <= 1",
		"let held[p in M, s in M] = used[p, s] * sold[p]  subject to r[s in M]: sum(held[p, s] for p in M) <= 1",
		"subject to r[s in M]: sum(spots[p, s, 15] * f[c].buy[p] for c in M, p in Wanted[c]) <= 1",
		"subject to r[s in M]: sum(spots[p, s, 15] * f[c].buy[p] for p in M, c in M if p in Wanted[c]) <= 1",
		"subject to r[s in M]: sum(spots[p, s, 15] * f[c].buy[p] for c in M, p in M if p in Wanted[c]) <= 1",
		"subject to r[s in M]: sum((spots[p, s, 15] - spots[s, p, 30]) * x[p] for p in M) <= 1",
		"subject to r[s in M]: sum(if p in Wanted[s] then x[p] else 0 for p in M) <= 1",
		"subject to r[s in M]: sum(x[p] for p in M if spots[p, s, 15] > 0) <= 1",
		"subject to r[n in M]: sum(x[j] for (n, j) in Roads) == sum(x[i] for (i, n) in Roads)",
		"subject to r[n in M]: sum(x[j] for (i, j) in Roads if i == n) <= 1",
		"subject to r[n in M]: sum(x[j] for j in M if (n, j) in Roads or (j, n) in Roads) <= 1",
		"subject to r[n in M]: sum(x[p] for p in M if owner[p] == n) <= 1",
		"subject to r[t in 1..card(M)]: sum(s * x[first(M)] for s in 1..card(M) if s > t - 3 and t >= s) <= 1",
		"subject to r[p in M, s in M if used[p, s] != 0]: x[p] <= x[s]",
	} {
		text := `set M  set L = {15, 30}  set Wanted[M] within M  set Roads within M * M
			param owner[M] in M  param most[M] default 5  param spots[M, s in M, L] >= 0, <= most[s], default 0
			param used[p in M, s in M] >= 0 = sum(l * spots[p, s, l] for l in L)
			follower f[c in M] { var buy[Wanted[c]] binary  minimize cost: 0 }
			leader top { var x[M]  let sold[p in M] = sum(f[c].buy[p] for c in M if p in Wanted[c])  minimize z: 0
			` + statement + "}"
		outcome, few := groundWith(t, text, chainData(50), func(*grounder) {})
		if _, many := groundWith(t, text, chainData(500), func(*grounder) {}); many > 11*few || strings.Contains(outcome, "error") {
			t.Errorf("%s: %d steps, then %d for ten times the data\n%.300s", statement, few, many, outcome)
		}
	}
}
