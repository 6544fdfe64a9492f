package mipfile

import (
	"errors"
	"flag"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bilc/models"
)

// The tests of package backends have real solvers read what is written here.

var (
	update = flag.Bool("update", false, "rewrite the golden files")
	inf    = math.Inf(1)
)

func text(t *testing.T, mip *models.MIP, format Format) string {
	t.Helper()
	file, err := New(mip)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := file.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestGolden(t *testing.T) {
	mip := &models.MIP{
		Name: "mixed", Comment: []string{"Every kind of bound and row, in a café."}, Sense: models.Maximize, Offset: -2.5,
		Columns: []models.Column{
			{Name: "price[p1]", Lower: math.Copysign(0, -1), Upper: 1e7, Cost: 1.0 / 3},
			{Name: "shop[a].buy[p1]", Upper: 1, Cost: -1, Integer: true},
			{Name: "end", Lower: -inf, Upper: 7.5, Integer: true},
			{Name: "free", Lower: -inf, Upper: inf},
			{Name: "fixed", Lower: -2, Upper: -2},
			{Name: "crossed", Lower: 3, Upper: 2},
			{Lower: 0.5, Upper: inf, Integer: true},
		},
		Rows: []models.Row{
			{Name: "range", Lower: 2, Upper: 5, Terms: []models.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: -1e-5}}},
			{Name: "unbound", Lower: -inf, Upper: inf, Terms: []models.Term{{Var: 0, Coef: 1}}},
			{Name: "fixed", Terms: []models.Term{{Var: 3, Coef: 1}, {Var: 2, Coef: 2}, {Var: 3, Coef: 2}, {Var: 0}}},
			{Lower: 1, Upper: inf},
		},
	}
	for _, format := range []Format{LP, MPS} {
		got, path := text(t, mip, format), "testdata/mixed"+string(format)
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		want, err := os.ReadFile(path)
		if diff := cmp.Diff(string(want), got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", path, err, diff)
		}
	}
}

func TestNames(t *testing.T) {
	long := strings.Repeat("a", 120)
	names := newNamer(0)
	for _, c := range [][2]string{
		{"x[a,1]", "x(a,1)"}, {"x(a,1)", "x(a,1)_2"}, {"x[a,1]_3", "x(a,1)_3"}, {"x[a,1]", "x(a,1)_4"},
		{"prix[été 2-b]", "prix(ete_2_b)"}, {"1st", "_1st"}, {".a", "_.a"}, {"$a", "_a"}, {"e5", "_e5"}, {"Inflow", "_Inflow"},
		{"nancy", "_nancy"}, {"ST", "_ST"}, {"indicators", "_indicators"}, {"indicators2", "indicators2"}, {"store", "store"},
		{"obj", "obj_2"}, {"_const", "_const_2"}, {"rhs", "_rhs_2"}, {"", "x8"}, {"\u0301", "x"},
		{long, long[:100]}, {long, long[:98] + "_2"},
	} {
		if got := names.name(c[0], "x", 7); got != c[1] {
			t.Errorf("%q became %q, want %q", c[0], got, c[1])
		}
	}
}

func TestNumbersThatNoFileCanCarry(t *testing.T) {
	for want, change := range map[string]func(*models.MIP){
		"x has the upper bound 1e+20":                func(m *models.MIP) { m.Columns[0].Upper = 1e20 },
		"x has the lower bound +Inf":                 func(m *models.MIP) { m.Columns[0].Lower = inf },
		"r has the lower bound NaN":                  func(m *models.MIP) { m.Rows[0].Lower = math.NaN() },
		"r has the coefficient -1e+15 on x":          func(m *models.MIP) { m.Rows[0].Terms[0].Coef = -1e15 },
		"the objective has the coefficient NaN on x": func(m *models.MIP) { m.Columns[0].Cost = math.NaN() },
		"the objective has the constant +Inf":        func(m *models.MIP) { m.Offset = inf },
	} {
		mip := oneRow(1)
		change(mip)
		if _, err := New(mip); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func oneRow(coef float64) *models.MIP {
	return &models.MIP{Columns: []models.Column{{Name: "x"}}, Rows: []models.Row{{Name: "r", Terms: []models.Term{{Coef: coef}}}}}
}

func TestTinyCoefficientsAreWarnedOf(t *testing.T) {
	for coef, want := range map[float64]int{1e-9: 1, 2e-9: 0} {
		if file, err := New(oneRow(coef)); err != nil || len(file.Warnings) != want {
			t.Errorf("%g: got %+v, %v, want %d warnings", coef, file, err, want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.ErrUnsupported }

func TestAFailedWriteIsReported(t *testing.T) {
	if file, _ := New(oneRow(1)); !errors.Is(file.Write(fullDisk{}, LP), errors.ErrUnsupported) {
		t.Error("the error was lost")
	}
}

func FuzzLinesAreShortASCII(f *testing.F) {
	f.Add("price[été]\r\nEnd", 1.5)
	f.Add(strings.Repeat("long", 99), -1.2345678901234567e-100)
	line := regexp.MustCompile(`^[ -~]{1,255}\n$`)
	f.Fuzz(func(t *testing.T, name string, number float64) {
		if !(math.Abs(number) < 1e14) {
			return
		}
		column := models.Column{Name: name, Lower: number, Upper: number / 3, Cost: number}
		terms := []models.Term{{Var: 0, Coef: number}, {Var: 1, Coef: number}}
		mip := &models.MIP{Name: name, Comment: []string{name}, Columns: []models.Column{column, column},
			Rows: []models.Row{{Name: name, Lower: number, Upper: 1, Terms: terms}}}
		for got := range strings.Lines(text(t, mip, LP) + text(t, mip, MPS)) {
			if !line.MatchString(got) {
				t.Errorf("bad line %q", got)
			}
		}
	})
}

func TestEveryColumnCanBePutInARowThatChangesNothing(t *testing.T) {
	inf := math.Inf(1)
	file, err := New(&models.MIP{
		Offset:  7,
		Columns: []models.Column{{Name: "ints", Upper: 1}, {Name: "low", Lower: -inf, Upper: 3}, {Name: "any", Lower: -inf, Upper: inf}},
		Rows:    []models.Row{{Name: "SuchThat", Upper: 1, Lower: -inf, Terms: []models.Term{{Var: 0, Coef: 1}}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	file.PutColumnsInRows()
	var text strings.Builder
	if err := file.Write(&text, LP); err != nil {
		t.Fatal(err)
	}
	const want = "Subject To\n _SuchThat: + 1 _ints <= 1\n low_2: + 1 low <= 3\n any_2: + 1 any - 1 any_3 = 0\n _const_2: + 1 _const >= 1\nBounds\n"
	if !strings.Contains(text.String(), want) || !strings.Contains(text.String(), " any_3 free\n") {
		t.Errorf("got\n%s", &text)
	}
}
