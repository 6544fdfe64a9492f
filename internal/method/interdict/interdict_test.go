package interdict

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"bilc/internal/base/memory"
	"bilc/internal/format/mibs"
	"bilc/internal/method"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/solo"
	"bilc/internal/testkit/testenv"
	"bilc/lang"
	"bilc/models"
)

func TestAgainstEnumeration(t *testing.T) {
	recognised := 0
	for seed := range testenv.Seeds(300) {
		b := brute.Interdiction(seed)
		if got := solo.Run(t, New, method.Setting{}, b); !errors.Is(got.Err, method.ErrUnsuited) {
			recognised++
			if want := brute.Solve(b).Objective; !got.Proves(want) {
				t.Fatalf("got %+v, want %v\n%s", got, want, brute.Dump(b))
			}
		}
	}
	if recognised < 100 {
		t.Errorf("only %d models were recognised", recognised)
	}
}

func fromText(t testing.TB, ki string) *models.Bilevel {
	t.Helper()
	mps, aux, err := mibs.ConvertKnapsack(ki)
	if err != nil {
		t.Fatal(err)
	}
	b, faults := mibs.Read(&lang.Source{Text: mps}, &lang.Source{Text: aux})
	if faults != nil {
		t.Fatal(faults)
	}
	return b
}

// random draws n items, with each number from the given function. The limits are a share of the sums.
func random(n int, share float64, number func(k int) float64) string {
	var text strings.Builder
	var sums [3]float64
	for k := range 3 * n {
		value := number(k)
		sums[k/n] += value
		fmt.Fprintln(&text, value)
	}
	return fmt.Sprintln(n, share*sums[0], share*sums[1], text.String())
}

// drawn has profits that are unrelated to the weights, or close to them, in whole numbers or in many digits.
func drawn(t testing.TB, n, seed int) *models.Bilevel {
	source, numbers := rand.New(rand.NewPCG(uint64(seed), 0)), []float64{}
	return fromText(t, random(n, 0.2+0.1*float64(seed%4), func(k int) float64 {
		number := 1 + 40*source.Float64()
		if k >= 2*n && seed%3 > 0 {
			number = numbers[k-2*n] + float64(5*(seed%3-1))
		}
		if seed%5 > 0 {
			number = math.Floor(number)
		}
		numbers = append(numbers, number)
		return number
	}))
}

// optima gives the follower's profit at each choice of the leader, by the items removed, and +Inf where that is over budget.
func optima(g *game) []float64 {
	profits := make([]float64, 1<<len(g.items))
	sum := func(set int, field func(item) float64) (total float64) {
		for i, it := range g.items {
			total += float64(set>>i&1) * field(it)
		}
		return total
	}
	for kept := range profits {
		if sum(kept, func(it item) float64 { return it.weight }) <= g.capacity {
			profits[kept] = sum(kept, func(it item) float64 { return it.profit })
		}
		for i := range g.items {
			profits[kept] = max(profits[kept], profits[kept&^(1<<i)])
		}
	}
	slices.Reverse(profits)
	for removed := range profits {
		if sum(removed, func(it item) float64 { return it.cost }) > g.budget {
			profits[removed] = math.Inf(1)
		}
	}
	return profits
}

// Each table is given a target just above the optimum, so that it leaves out all that it can.
func TestNoTableCutsOffAnOptimum(t *testing.T) {
	for seed := range testenv.Seeds(60) {
		g, _ := recognise(drawn(t, 13, seed))
		best := slices.Min(optima(g))
		for _, s := range []struct{ points, free, last int }{{16, 1, 0}, {100, 1, 0}, {1024, 1, 0}, {1024, 1024, 0}, {1024, 1024, 7}} {
			m := &Method{game: g, proven: best * float64(seed%2), least: g.offset + g.rate*(best*(1+1e-6)+1e-6), centre: multipliers{1, 0.7}}
			m.Ledger, m.Threads, m.Memory = unbounded{}, 2, memory.GB
			shape := m.shapeOf(s.points)
			shape.free, shape.last = s.free, s.last
			for _, it := range g.items {
				shape.free = max(shape.free, int(math.Ceil(it.weight/shape.weightStep)))
			}
			table, err := m.tabulate(t.Context(), shape)
			if err != nil || table.bound() > best {
				t.Fatalf("seed %d, %+v: the bound is %v, and the optimum %v: %v", seed, shape, table.bound(), best, err)
			}
			w := m.newWalkers(table)[0]
			w.walk(m.target(), math.MaxInt64)
			if w.idle() {
				t.Fatalf("seed %d, %+v: the search missed the optimum", seed, shape)
			}
		}
	}
}

// An unbounded ledger has no solution, and sets no limit.
type unbounded struct{ method.Ledger }

func (unbounded) Cutoff() float64   { return math.Inf(1) }
func (unbounded) Spend(int64) error { return nil }

func TestAnyMemoryAndThreads(t *testing.T) {
	turn, knapsacks := tuning.turn, tuning.mostKnapsacks
	defer func() { tuning.turn, tuning.mostKnapsacks = turn, knapsacks }()
	tuning.turn, tuning.mostKnapsacks = 2000, 0
	for seed := range testenv.Seeds(40) {
		b := drawn(t, 13, seed)
		g, _ := recognise(b)
		want := b.Leader.Sense.Sign() * (g.offset + g.rate*slices.Min(optima(g)))
		for _, s := range []method.Setting{{Threads: 1}, {Threads: 3, Memory: 1}, {Threads: 2, Memory: 100_000}} {
			got, again := solo.Run(t, New, s, b), solo.Run(t, New, s, b)
			if !got.Proves(want) || got.Iterations != again.Iterations || !slices.Equal(got.Point, again.Point) {
				t.Fatalf("seed %d, %+v: got %+v and %+v, want %v", seed, s, got, again, want)
			}
		}
	}
}

func TestPublishedInstances(t *testing.T) {
	dir := testenv.Shared(t, "public/interdiction")
	for _, row := range testenv.Rows(t, filepath.Join(dir, "expected.tsv")) {
		ki, err := os.ReadFile(filepath.Join(dir, row["instance"]))
		want, _ := strconv.ParseFloat(row["optimum"], 64)
		if got := solo.Run(t, New, method.Setting{}, fromText(t, string(ki))); err != nil || !got.Proves(want) {
			t.Errorf("%s: got %+v, want %v: %v", row["instance"], got, want, err)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, size := range [][2]int{{35, 100}, {55, 100}, {50, 1000}, {100, 100}} {
		for _, share := range []float64{0.1, 0.25, 0.5} {
			source := rand.New(rand.NewPCG(1, 0))
			program := fromText(b, random(size[0], share, func(int) float64 { return float64(1 + source.IntN(size[1])) }))
			b.Run(fmt.Sprintf("items=%d/range=%d/share=%v", size[0], size[1], share), func(b *testing.B) {
				for b.Loop() {
					solo.Run(b, New, method.Setting{}, program)
				}
			})
		}
	}
}
