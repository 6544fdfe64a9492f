package tables_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"bilc/internal/format/sheet"
	"bilc/internal/format/tables"
	"bilc/internal/load"
	"bilc/internal/testkit/testenv"
	"bilc/lang"
	"bilc/models"
)

// request names a model in testdata/models, with data from under testdata if any is given.
func request(t testing.TB, model string, data ...string) load.Request {
	r := load.Request{Path: testenv.Root(t, "testdata/models/"+model+".bilevel")}
	for _, path := range data {
		r.Data = append(r.Data, testenv.Root(t, "testdata/"+path))
	}
	return r
}

func open(t testing.TB, r load.Request) *models.Bilevel {
	t.Helper()
	model, err := load.Open(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	// A market may truly have no clients.
	if slices.ContainsFunc(model.Warnings, func(d lang.Diagnostic) bool { return !strings.HasSuffix(d.Message, "so Clients is empty") }) {
		t.Fatal(model.Warnings)
	}
	return model.Program
}

// convert writes a request's data to a new path with the given name, and returns a request for that.
func convert(t testing.TB, r load.Request, name string) load.Request {
	t.Helper()
	given, err := load.Inputs(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	r.Data = []string{filepath.Join(t.TempDir(), name)}
	if warnings, err := tables.Write(t.Context(), r.Data[0], given.Schema, given.Data); err != nil || warnings != nil {
		t.Fatal(err, warnings)
	}
	return r
}

func difference(want, got *models.Bilevel) string { return cmp.Diff(want, got, cmpopts.EquateEmpty()) }

func checkSameModel(t *testing.T, want *models.Bilevel, r load.Request) {
	t.Helper()
	if diff := difference(want, open(t, r)); diff != "" {
		t.Errorf("%s gives another model:\n%.3000s", r.Data, diff)
	}
}

func checkRoundTrips(t *testing.T, r load.Request) {
	t.Helper()
	want := open(t, r)
	for _, name := range []string{"data.xlsx", "folder", "data.json"} {
		r = convert(t, r, name)
		checkSameModel(t, want, r)
	}
}

func TestWrittenDataGivesTheSameModel(t *testing.T) {
	for _, r := range []load.Request{
		request(t, "bakery"), request(t, "interdiction"), request(t, "knapsack-pricing"), request(t, "mspot"), request(t, "tolls"),
		request(t, "mpatron", "markets/tiny-1.json"), request(t, "mpatron", "inputs/french-excel"), request(t, "mpatron", "inputs/small-money.json"),
		request(t, "mpatron", "inputs/no-clients.json"), request(t, "mpatron", "inputs/wants-nothing.json"),
	} {
		checkRoundTrips(t, r)
	}
}

func TestAwkwardNamesComeBack(t *testing.T) {
	const model = `
set N  set n  set name  set Scalars within N  set aux[N]
set A_set_with_a_name_too_long_for_any_sheet[N] within N * n
set Days = 1..2
param value[name]  param index[1..2, d in 3..4]  param result in N  param scalars
param c[N, N] default 0  param C[Days] in N
param a_parameter_with_a_name_too_long_for_any_sheet[N, n] default 1
param a_parameter_with_a_name_too_long_for_any_other[i in N if i != "n"] default 2
leader l {
  var x[N]  var y[i in N, A_set_with_a_name_too_long_for_any_sheet[i]]  var z[i in N, aux[i]]
  minimize f: sum(c[i, j] * x[i] for i in N, j in N) + sum(value[k] for k in name) + index[2, 3] * x[result] + scalars * x[C[2]]
    + sum(a_parameter_with_a_name_too_long_for_any_sheet[i, j] * x[i] for i in N, j in n)
    + sum(a_parameter_with_a_name_too_long_for_any_other[i] * x[i] for i in Scalars)
}`
	const data = `{
"N": ["n", "=1+1", "007", 7, -3, " a ", "a,b;\"c\"\n", "value", "1,234"], "n": ["+", "@"], "name": ["scalars", "Total"], "Scalars": [7, "007"],
"aux": [["x"], [], [], [1, "1.0"], [], [], [], [], []],
"A_set_with_a_name_too_long_for_any_sheet": [[[7, "+"], ["n", "@"]], [], [], [], [], [[" a ", "+"]], [], [], []],
"value": [1.234, 1e-300], "index": [[1, 2], [3, 4]], "result": "007", "scalars": 0.30000000000000004,
"c": {"n": {"=1+1": -1234.567}}, "C": [-3, "=1+1"],
"a_parameter_with_a_name_too_long_for_any_sheet": {"7": {"@": 5}}, "a_parameter_with_a_name_too_long_for_any_other": {"007": 6}}`
	checkRoundTrips(t, load.Request{Path: "t.bilevel", Source: []byte(model), Data: []string{"t.json"}, Contents: map[string][]byte{"t.json": []byte(data)}})
}

func TestTheWorkedExampleInEveryForm(t *testing.T) {
	want := open(t, request(t, "mpatron"))
	for _, data := range []string{"clean-csv", "title-rows", "utf16-tabs", "workbook.xlsx"} {
		checkSameModel(t, want, request(t, "mpatron", "inputs/"+data))
	}
}

// These were written by the first release, and must open in every later one.
func TestStoredData(t *testing.T) {
	r := request(t, "mpatron")
	want := open(t, r)
	for _, path := range []string{"testdata/v1/mpatron.xlsx", "testdata/v1/mpatron"} {
		r.Data = []string{path}
		checkSameModel(t, want, r)
	}
}

// BenchmarkRead shows that the time for each cell does not grow with the market.
func BenchmarkRead(b *testing.B) {
	for _, form := range []string{"data.xlsx", "csv"} {
		for _, market := range []string{"day-1", "week-1"} {
			b.Run(form+"/"+market, func(b *testing.B) {
				r := convert(b, request(b, "mpatron", "markets/"+market+".json"), form)
				for b.Loop() {
					if _, err := load.Read(b.Context(), r); err != nil {
						b.Fatal(err)
					}
				}
				sheets, _ := sheet.Read(b.Context(), r.Data[0], func(string) bool { return false })
				cells := 0
				for _, table := range sheets {
					for _, row := range table.Rows {
						cells += len(row.Cells)
					}
				}
				b.ReportMetric(float64(cells), "cells")
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*cells), "ns/cell")
			})
		}
	}
}
