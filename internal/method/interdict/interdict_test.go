package interdict

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"bilc/internal/format/mibs"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/lang"
	"bilc/models"
)

func ignore(State) {}

func TestAgainstEnumeration(t *testing.T) {
	recognised := 0
	for seed := range 500 {
		b := brute.Interdiction(seed)
		g, ok := Recognise(b)
		if !ok {
			continue
		}
		recognised++
		got, want := g.Solve(t.Context(), 0, ignore), brute.Solve(b).Objective
		for _, value := range []float64{got.Objective, got.Bound, brute.Evaluate(b, got.Removed).Best} {
			if !got.Finished || !(math.Abs(value-want) < 1e-6) {
				t.Fatalf("got %+v, want %v\n%s", got, want, brute.Dump(b))
			}
		}
	}
	if recognised < 200 {
		t.Errorf("only %d models were recognised", recognised)
	}
}

func fromText(t testing.TB, ki string) (*models.Bilevel, *Game) {
	t.Helper()
	mps, aux, err := mibs.ConvertKnapsack(ki)
	if err != nil {
		t.Fatal(err)
	}
	b, faults := mibs.Read(&lang.Source{Text: mps}, &lang.Source{Text: aux})
	if faults != nil {
		t.Fatal(faults)
	}
	g, ok := Recognise(b)
	if !ok {
		t.Fatal("not recognised")
	}
	return b, g
}

// random draws n items, with each number from the given function. The limits are a share of the sums.
func random(n int, share float64, number func() float64) string {
	var text strings.Builder
	var sums [3]float64
	for k := range 3 * n {
		value := number()
		sums[k/n] += value
		fmt.Fprintln(&text, value)
	}
	return fmt.Sprintln(n, share*sums[0], share*sums[1], text.String())
}

// Numbers of many digits make every table coarse.
func TestCoarseTables(t *testing.T) {
	for seed := range uint64(30) {
		b, g := fromText(t, random(7, 0.35, rand.New(rand.NewPCG(seed, 0)).Float64))
		if got, want := g.Solve(t.Context(), 0, ignore), brute.Solve(b).Objective; !(math.Abs(got.Objective-want) < 1e-9) {
			t.Errorf("seed %d: got %+v, want %v", seed, got, want)
		}
	}
}

func TestStoppedSearchKeepsValidBounds(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 0))
	_, g := fromText(t, random(30, 0.3, func() float64 { return float64(1 + source.IntN(100)) }))
	optimum := g.Solve(t.Context(), 0, ignore).Objective
	for reports := range 6 {
		ctx, cancel := context.WithCancel(t.Context())
		got := g.Solve(ctx, 0, func(State) {
			reports--
			if reports < 0 {
				cancel()
			}
		})
		cancel()
		if got.Bound > optimum || got.Objective < optimum {
			t.Errorf("got %+v, but the optimum is %v", got, optimum)
		}
	}
	if got := g.Solve(t.Context(), 0.2, ignore); got.Bound > optimum || got.Bound < 0.8*got.Objective-1e-9 {
		t.Errorf("with a gap of 0.2: got %+v, and the optimum is %v", got, optimum)
	}
}

func TestPublishedInstances(t *testing.T) {
	dir := testenv.Shared(t, "public/interdiction")
	for _, row := range testenv.Rows(t, filepath.Join(dir, "expected.tsv")) {
		ki, err := os.ReadFile(filepath.Join(dir, row["instance"]))
		if err != nil {
			t.Fatal(err)
		}
		_, g := fromText(t, string(ki))
		if got := g.Solve(t.Context(), 0, ignore); strconv.FormatFloat(got.Bound, 'f', -1, 64) != row["optimum"] || got.Objective != got.Bound {
			t.Errorf("%s: got %+v, want %s", row["instance"], got, row["optimum"])
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, size := range [][2]int{{35, 100}, {55, 100}, {50, 1000}, {100, 100}} {
		for _, share := range []float64{0.1, 0.25, 0.5} {
			source := rand.New(rand.NewPCG(1, 0))
			_, g := fromText(b, random(size[0], share, func() float64 { return float64(1 + source.IntN(size[1])) }))
			b.Run(fmt.Sprintf("items=%d/range=%d/share=%v", size[0], size[1], share), func(b *testing.B) {
				for b.Loop() {
					g.Solve(b.Context(), 0, ignore)
				}
			})
		}
	}
}
