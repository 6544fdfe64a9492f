package solution_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bilc/internal/base/safefile"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/solution"
	"bilc/internal/load"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// Its variables are toll[b,a], toll[a,c], toll[b,c], fee, and then for each trip take[1], take[2] and rest.
const model = `
set Nodes = {"a", "b", "c"}
set Roads within Nodes * Nodes = {("b", "a"), ("a", "c"), ("b", "c")}
set Trips = {"=k", "007"}
leader operator {
  var toll[Roads]  var fee
  let twice = 2 * fee
  maximize revenue: fee + toll["a", "c"]
}
follower trip[Trips] {
  var take[1..2]  var rest
  minimize cost: take[1] + rest
}`

func open(t *testing.T, r load.Request) *models.Bilevel {
	t.Helper()
	loaded, err := load.Open(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	return loaded.Program
}

func small(t *testing.T) *models.Bilevel {
	return open(t, load.Request{Path: "t.bilevel", Source: []byte(model)})
}

func read(t *testing.T, b *models.Bilevel, name, text string, mode solution.Mode) (*solution.Solution, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return solution.Read(t.Context(), path, b, mode)
}

func show(s *solution.Solution) string {
	return strings.ReplaceAll(fmt.Sprint(s.Point, s.Objective, s.Own), "NaN", "?")
}

func TestSources(t *testing.T) {
	b := small(t)
	for _, c := range []struct{ name, text, want string }{
		{"s.json", `{"format": 1, "status": "feasible", "objective": 9, "values": {"toll": {"a": {"c": 2}}, "trip": {"007": {"rest": 5}}}}`, "[0 2 0 0 0 0 0 0 0 5] 9 true"},
		{"s.json", `{"objective": 9, "values": {"fee": 4}}`, "[? ? ? 4 ? ? ? ? ? ?] 9 false"},
		{"s.json", `{"toll": [1, 2, 3], "fee": null, "revenue": 8, "trip": [{"take": [5, 6]}, {}]}`, "[1 2 3 ? 5 6 ? ? ? ?] 8 false"},
		{"card.csv", "Nodes;Nodes;Toll\nb;c;1,5\nb;a;\n", "[? ? 1.5 ? ? ? ? ? ? ?] ? false"},
		{"toll.csv", "Nodes,a,C\na,,2\nb,1,3\n", "[1 2 3 ? ? ? ? ? ? ?] ? false"},
		{"take.csv", "Trips,1,2\n007,5,6\n", "[? ? ? ? ? ? ? 5 6 ?] ? false"},
		{"s.csv", "Trips,trip.rest\n=k,7\n", "[? ? ? ? ? ? 7 ? ? ?] ? false"},
		{"s.csv", "variable,value\nobjective,9\nfee,4\n\"toll[b,a]\",1\ntrip[007].take[2],6\n", "[1 ? ? 4 ? ? ? ? 6 ?] 9 false"},
	} {
		s, err := read(t, b, c.name, c.text, solution.Strict)
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
		} else if show(s) != c.want || s.Warnings != nil {
			t.Errorf("%s: got %s, want %s\n%v", c.text, show(s), c.want, s.Warnings)
		}
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func TestFaults(t *testing.T) {
	b := small(t)
	for _, c := range []struct{ name, text, want string }{
		{"s.json", `{"format": 2, "status": "optimal", "values": {}}`, "has format 2"},
		{"s.json", `{"format": 1, "status": "infeasible", "values": null}`, "holds no solution"},
		{"s.json", `{"format": 1, "status": "optimal"}`, `no "values"`},
		{"s.json", `{"format": 1, "status": "optimal", "values": {"price": 1}}`, "error: the model has no price"},
		{"s.json", `{"format": 1, "status": "optimal", "values": {"fee": null}}`, "fee must be a number"},
		{"s.json", `{"objective": "9", "values": {"fee": 1}}`, "the objective must be a number"},
		{"s.json", `{"toll": {"a": {"b": 1, "z": 1}}}`, "s.json:1:17: error: the model has no toll[a,b] (and 1 more"},
		{"s.json", `{"trip": {"007": {"rest": 1, "rest": 2}}}`, "trip[007].rest is given twice"},
		{"s.json", `{"toll": [1, 2]}`, "toll needs 3 values"},
		{"s.json", `{"toll": 1}`, "toll needs an object"},
		{"s.json", `[1]`, "one object"},
		{"s.json", `{"fees": 1}`, "did you mean fee?"},
		{"s.csv", "Trips,rest\n7,1\n", "s.csv:2:3: error: the model has no trip[7]"},
		{"s.csv", "Trips,rest\n007,1\n007,1\n", "given twice"},
		{"s.csv", "name,value\nfee,free\n", "fee must be a number"},
		{"result.csv", "name,value\nformat,1\nstatus,optimal\n", "no value for any"},
		{"result.csv", "name,value\nformat,2\nstatus,optimal\n", "has format 2"},
	} {
		_, err := read(t, b, c.name, c.text, solution.Strict)
		wantError(t, err, c.want)
	}
}

func TestLenientReadingSkipsWhatHasGone(t *testing.T) {
	s, err := read(t, small(t), "s.csv", "Trips,rest\ngone,1\n007,2\nlost,3\n", solution.Lenient)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := show(s), "[? ? ? ? ? ? ? ? ? 2] ? false"; got != want || len(s.Warnings) != 1 {
		t.Errorf("got %s, want %s and one warning:\n%v", got, want, s.Warnings)
	}
}

func TestMissingValuesAreNamed(t *testing.T) {
	s, err := read(t, small(t), "s.json", `{"toll": [1, 2, 3], "fee": 0}`, solution.Strict)
	if err != nil {
		t.Fatal(err)
	}
	if err := s.RequireLeader(); err != nil {
		t.Error(err)
	}
	wantError(t, s.RequireAll(), "no value for trip[=k].take[1] (and 3 more")
}

func write(t *testing.T, path string, b *models.Bilevel, result *models.Result) error {
	if filepath.Ext(path) == ".json" {
		return safefile.Write(path, func(w io.Writer) error { return resultfile.Write(w, b, result) })
	}
	_, err := solution.Write(t.Context(), path, b, result, nil)
	return errors.Join(err, solution.CheckOutput(t.Context(), path, b))
}

// anyResult has zeros, and decimals that a careless reader would take for thousands.
func anyResult(b *models.Bilevel) *models.Result {
	result := &models.Result{Status: models.Feasible, Objective: 1.125, Bound: math.NaN(), Point: make([]float64, len(b.Vars))}
	for v := range result.Point {
		result.Point[v] = float64(v%5-1) * 1.125
	}
	return result
}

func checkReadsBack(t *testing.T, path string, b *models.Bilevel, want *models.Result) {
	t.Helper()
	s, err := solution.Read(t.Context(), path, b, solution.Strict)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want.Point, s.Point); diff != "" || !s.Own || s.Objective != want.Objective || s.Warnings != nil || len(s.Claims) == 0 {
		t.Errorf("%s: got %s, %d claims and %v\n%s", path, show(s), len(s.Claims), s.Warnings, diff)
	}
	for _, claim := range s.Claims {
		if value := claim.Expr.Value(s.Point); math.Abs(value-claim.Value) > 1e-9 {
			t.Errorf("%s: %s is claimed to be %v, and is %v", path, claim.Name, claim.Value, value)
		}
	}
}

func TestResultsReadBack(t *testing.T) {
	const clashes = `
set Items = {"result", "x"}  set X = 1..2
leader l { var result[Items]  var values  var x[X]  var objective  var Cost[X]  maximize cost: values }
follower a[Items] { var x[X]  var a_variable_whose_name_is_too_long_for_a_sheet  minimize cost: x[1] }
follower b { var x[X]  var value  var format  minimize cost: value }`
	programs := []*models.Bilevel{small(t), open(t, load.Request{Path: "t.bilevel", Source: []byte(clashes)})}
	for _, name := range []string{"mpatron", "mspot", "tolls", "bakery", "knapsack-pricing"} {
		programs = append(programs, open(t, load.Request{Path: testenv.Root(t, "testdata/models/"+name+".bilevel")}))
	}
	for _, b := range programs {
		for _, name := range []string{"r.json", "r.xlsx", "folder"} {
			path := filepath.Join(t.TempDir(), name)
			if err := write(t, path, b, anyResult(b)); err != nil {
				t.Fatal(err)
			}
			checkReadsBack(t, path, b, anyResult(b))
		}
	}
}

// These were written by the first release, and must open in every later one.
func TestStoredResults(t *testing.T) {
	b := open(t, load.Request{Path: testenv.Root(t, "testdata/models/mpatron.bilevel")})
	for _, name := range []string{"mpatron.xlsx", "mpatron"} {
		checkReadsBack(t, filepath.Join("testdata", "v1", name), b, &models.Result{Objective: 80, Point: []float64{30, 50, 1, 0, 0, 1, 0, 1, 0, 0}})
	}
}

func TestAResultWithNoSolutionReplacesEveryTable(t *testing.T) {
	b, folder := small(t), t.TempDir()
	if err := errors.Join(write(t, folder, b, anyResult(b)), write(t, folder, b, &models.Result{Status: models.Infeasible})); err != nil {
		t.Fatal(err)
	}
	if text, _ := os.ReadFile(filepath.Join(folder, "toll.csv")); string(text) != "Nodes,Nodes,toll\n" {
		t.Errorf("toll.csv holds %q", text)
	}
	_, err := solution.Read(t.Context(), folder, b, solution.Strict)
	wantError(t, err, "its status is infeasible")
}

func TestAResultSparesARateCard(t *testing.T) {
	const card = "Nodes,Nodes,toll\na,c,1\n"
	for name, want := range map[string]string{"toll.csv": "not part of an earlier result", "card.csv": "would be read along"} {
		b, folder := small(t), t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, name), []byte(card), 0o666); err != nil {
			t.Fatal(err)
		}
		wantError(t, solution.CheckOutput(t.Context(), folder, b), want)
		wantError(t, write(t, folder, b, anyResult(b)), want)
		files, _ := os.ReadDir(folder)
		if text, _ := os.ReadFile(filepath.Join(folder, name)); len(files) != 1 || string(text) != card {
			t.Errorf("the folder holds %v, and %s holds %q", files, name, text)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(true, `{"format": 1, "status": "optimal", "objective": 1, "values": {"toll": [1, 2, 3], "trip": {"007": {"take": {"1": 1}, "cost": 1}}}}`)
	f.Add(false, "name,value\nobjective,9\n\"toll[b,a]\",1\ntrip[007].take[2],6\n")
	f.Add(false, "Trips,rest,cost\n007,1,2\n")
	loaded, err := load.Open(f.Context(), load.Request{Path: "t.bilevel", Source: []byte(model)})
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, isJSON bool, text string) {
		name := map[bool]string{true: "s.json", false: "toll.csv"}[isJSON]
		if s, err := read(t, loaded.Program, name, text, solution.Strict); err == nil && s.Own && s.RequireAll() != nil {
			t.Errorf("a result lacks values: %s", show(s))
		}
	})
}
