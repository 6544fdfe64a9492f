package driver

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"bilc/backends"
	"bilc/internal/load"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

func expectOutcome(t *testing.T, b *models.Bilevel, solver backends.Solver, status, objective string) {
	t.Helper()
	got, err := Solve(t.Context(), b, Options{Solver: solver, Threads: 1})
	want, _ := strconv.ParseFloat(objective, 64)
	if err != nil || string(got.Status) != status || got.Status == models.Optimal && !sample.Near(got.Objective, want) {
		t.Errorf("%s: got %+v, %v; want %s %s", b.Name, got, err, status, objective)
	}
}

func TestTextbookProblems(t *testing.T) {
	t.Parallel()
	dir := testenv.Shared(t, "public/textbook")
	for _, row := range testenv.Rows(t, filepath.Join(dir, "expected.tsv")) {
		b := sample.Open(t, load.Request{Path: filepath.Join(dir, row["case"]+".bilevel")})
		expectOutcome(t, b, testenv.Solver(t), row["status"], row["objective"])
	}
}

func TestMibSInstances(t *testing.T) {
	t.Parallel()
	dir := testenv.Shared(t, "public/mibs")
	for _, row := range testenv.Rows(t, filepath.Join(dir, "expected.tsv")) {
		b := sample.Open(t, load.Request{Path: filepath.Join(dir, row["mps"]), Aux: filepath.Join(dir, row["aux"])})
		expectOutcome(t, b, testenv.Solver(t), "optimal", row["optimum"])
	}
}

func TestEveryClassWithEverySolverProgram(t *testing.T) {
	dir := testenv.Root(t, "testdata/cases")
	for name, program := range map[string]string{"highs-cli": "highs", "scip": "scip", "cbc": "cbc", "glpk": "glpsol"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testenv.Program(t, program)
			solver, err := backends.Open(t.Context(), name, t.Output())
			if err != nil {
				t.Fatal(err)
			}
			for _, row := range testenv.Rows(t, filepath.Join(dir, "expected.tsv")) {
				if row["needs"] != "pricing" {
					expectOutcome(t, sample.Open(t, load.Request{Path: filepath.Join(dir, row["case"]+".bilevel")}), solver, row["status"], row["objective"])
				}
			}
		})
	}
}

func TestChargingExampleEqualsEnumeration(t *testing.T) {
	t.Parallel()
	b := sample.Open(t, load.Request{Path: testenv.Root(t, "examples/charging.bilevel")})
	solveAndAgree(t, "charging", 0, b, brute.Solve(b), Options{Solver: testenv.Solver(t)})
}

func TestAwkwardModels(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, text, status, objective string }{
		{"a follower's cost has no upper bound, so no big-M exists", `
			leader l { var x integer, >= 0, <= 6  maximize gain: f.y - x / 2 }
			follower f { var y integer, >= 0  minimize cost: y  subject to a: 2 * y >= 3 * x - 4  subject to b: y >= 5 - 2 * x }`, "optimal", "5"},
		{"a tie lets an integer follower's variable grow for ever", `
			leader l { var x binary  maximize gain: f.z }
			follower f { var y binary  var z integer, >= 0  maximize worth: y  subject to a: y <= x }`, "unbounded", ""},
		{"the follower is unbounded unless a product holds it", `
			leader l { var x integer, >= 0, <= 3  minimize loss: x + f.y  subject to most: f.y <= 100 }
			follower f { var y integer, >= 0  maximize worth: y  subject to a: x * y <= 7 }`, "optimal", "5"},
		{"the links have no common unit", `
			leader l { var x[1..3] integer, >= 0, <= 3  minimize loss: x[1] + 1.2 * x[2] + 1.5 * x[3] + 9 * f.y }
			follower f { var y binary  maximize worth: y  subject to a: sqrt(2) * x[1] + sqrt(3) * x[2] + sqrt(5) * x[3] + y <= 6 }`, "optimal", "3.5"},
		{"a trip has no road without a toll", `
			leader l { var toll >= 0  maximize revenue: toll * f.flow }
			follower f { var flow >= 0  minimize cost: (1 + toll) * flow  subject to go: flow == 1 }`, "unbounded", ""},
		{"integers with no bounds can be branched on for ever", `
			leader l { var x integer, >= 0, <= 5  minimize loss: x }
			follower f { var y integer  var z integer  minimize cost: y - z  subject to odd: 2 * y - 2 * z == 2 * x + 1 }`, "infeasible", ""},
		{"so can those that an LP follower ties together", `
			leader l { var x integer  var k integer  var w binary  minimize loss: w  subject to same: k == f.y }
			follower f { var y  minimize cost: y  subject to a: y >= x + 0.5 }`, "infeasible", ""},
		{"on a network with mixed steps, blocking one unit moves five", `
			leader l { var x binary  maximize gain: f.bulk - x }
			follower f { var a binary  var b integer, >= 0, <= 4  var bulk >= 0, <= 5, step 5  minimize cost: bulk
				subject to need: a + b + bulk >= 5  subject to open: a <= 1 - x }`, "optimal", "4"},
		{"an integer link of an LP follower needs no bound", `
			leader l { var x integer, >= 0  minimize loss: x + 3 * f.y }
			follower f { var y >= 0  minimize cost: y  subject to a: y >= 4.5 - x }`, "optimal", "5"},
	} {
		b := sample.Model(t, c.text)
		b.Name = c.name
		expectOutcome(t, b, testenv.Solver(t), c.status, c.objective)
		expectOutcome(t, b, struct{ backends.Solver }{testenv.Solver(t)}, c.status, c.objective) // as with a solver's program
	}
}

// Lot sizing defeats plain branching, and is easy with a MIP solver's cuts.
func TestLoopRescuesTheTreeFromAHardLeader(t *testing.T) {
	t.Parallel()
	const plan = `
		set T = 1..60
		leader l {
			var open[T] binary  var make[T] >= 0  var stock[0..60] >= 0  var x integer, >= 0, <= 3
			minimize cost: sum((200 + t * 37 % 90) * open[t] + stock[t] for t in T) + 1000 * stock[0] + 2 * x + `
	const rows = `
			subject to balance[t in T]: stock[t - 1] + make[t] == 20 + t * 17 % 31 + stock[t]
			subject to setup[t in T]: make[t] <= 3000 * open[t]
		}`
	options := Options{Solver: testenv.Solver(t), Threads: 1}
	// The follower answers 3 - x, so x = 3 is best.
	alone, err := Solve(t.Context(), sample.Model(t, plan+"5 * (3 - x)"+rows), options)
	if err != nil {
		t.Fatal(err)
	}
	b := sample.Model(t, plan+"5 * f.y"+rows+"follower f { var y integer, >= 0, <= 3  maximize worth: y  subject to a: x + y <= 3 }")
	got, err := Solve(t.Context(), b, options)
	if err != nil || got.Status != models.Optimal || !sample.Near(got.Objective, alone.Objective) || got.Stats.Iterations > 20_000 {
		t.Errorf("got %v %v in %+v, %v; want %v", got.Status, got.Objective, got.Stats, err, alone.Objective)
	}
}

func TestInfeasibilityNamesTheLinkedFollower(t *testing.T) {
	b := sample.Model(t, `
		leader l { var x integer, >= 0, <= 2  minimize loss: x }
		follower calm { var y binary  maximize worth: y  subject to a: y <= x }
		follower stuck { var y integer, >= 0, <= 9  minimize cost: y  subject to odd: 2 * y + 2 * x == 5 }`)
	got, err := Solve(t.Context(), b, Options{Solver: testenv.Solver(t)})
	if err != nil || got.Status != models.Infeasible || !strings.Contains(got.Reason, "the follower stuck") {
		t.Errorf("got %+v, %v", got, err)
	}
}

// What the linear methods refuse is also refused by the exports, though the optimality conditions may solve it.
func TestRefusalsPointAtTheTerm(t *testing.T) {
	for _, c := range []struct {
		leader, follower string
		algorithm        Algorithm
		want             string
	}{
		{"var x >= 0, <= 4  minimize loss: x - f.y", "var y integer, >= 0  minimize cost: y\nsubject to a: y >= x", Auto, "3:12: the continuous variable x"},
		{"var x integer, >= 0  minimize loss: x - f.y", "var y integer, >= 0  minimize cost: y\nsubject to a: y >= x", Auto, "3:12: x needs an upper bound"},
		{"var x integer, >= 0, <= 4  minimize loss: x", "var y integer, >= 0  minimize cost: y\nsubject to a: y >= x", A1, "3:12: a1 can't handle the leader's x"},
		{"var x >= 0, <= 4\nminimize loss: x * f.y", "var y >= 0, <= 9  minimize cost: x * y  subject to a: y >= 3 - x", Auto, "2:16: x times f.y can't be solved exactly here, because both are continuous, and the leader's x is in a constraint of f"},
		{"var x >= 0, <= 4\nminimize loss: x * f.y", "var y >= 0  var z >= 0  minimize cost: x * z + y  subject to a: 2 * y + 3 * z >= 3", Auto, "2:16: x times f.y can't be solved exactly here, because both are continuous, and the leader's products with f are not a multiple"},
		{"var x >= 0, <= 4  minimize loss: x", "var y >= 0, <= 9  maximize worth: y  subject to a:\nx * y <= 3", Auto, "3:1: the continuous variable x"},
	} {
		b := sample.Model(t, "leader l { "+c.leader+" }\nfollower f { "+c.follower+" }")
		_, err := describeLinear(t.Context(), b, Options{Solver: testenv.Solver(t), Algorithm: c.algorithm})
		if refusal, ok := errors.AsType[*models.Refusal](err); !ok || refusal.Hint == "" || !strings.Contains(err.Error(), "t.bilevel:"+c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// A search that is stopped after each of its first reports must still give a true solution and a true bound.
func TestStoppedSearchesInEveryClass(t *testing.T) {
	solver := testenv.Solver(t)
	eachClass(t, 20, func(t *testing.T, seed int, b *models.Bilevel) {
		want, sign := brute.Solve(b), b.Leader.Sense.Sign()
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		reports := seed % 3
		got, err := Solve(ctx, b, Options{Solver: solver, Threads: 1, OnProgress: func(models.Progress) {
			reports--
			if reports < 0 {
				stop()
			}
		}})
		slack := 1e-6 * math.Max(1, math.Abs(want.Objective))
		if err != nil || got.Status != want.Status && got.Status != models.Feasible && got.Status != models.Unknown ||
			sign*(got.Bound-want.Objective) > slack || sign*(want.Objective-got.Objective) > slack {
			t.Fatalf("seed %d: got %+v, %v; want %+v\n%s", seed, got, err, want, brute.Dump(b))
		}
	})
}

func TestLoopLeavesNoToleranceInAnOptimum(t *testing.T) {
	t.Parallel()
	b := sample.Open(t, load.Request{Path: filepath.Join(testenv.Shared(t, "public/mibs"), "bmilplib_10_1.mps")})
	got, err := Solve(t.Context(), b, Options{Solver: testenv.Solver(t), Threads: 1, Masters: true})
	if want := -2111.0 / 6; err != nil || got.Status != models.Optimal || math.Abs(got.Objective-want) > 1e-8 {
		t.Errorf("got %+v, %v; want %v", got, err, want)
	}
}
