package mibs

import (
	"bytes"
	"compress/gzip"
	"math"
	"strings"
	"testing"

	"bilc/internal/testkit/brute"
	"bilc/lang"
	"bilc/models"
)

// tiny has the optimum -13, at x = 4 and y = 3.
const (
	tiny = `NAME          tiny
ROWS
 N  cost
 L  cap
 G  need
COLUMNS
    M1        'MARKER'                 'INTORG'
    x         cost      -1             cap       1
    x         need      -1
    y         cost      -3             cap       1
    y         need      1
    M2        'MARKER'                 'INTEND'
RHS
    rhs       cap       7              need      -1
BOUNDS
 UP bnd       x         5
 UP bnd       y         6
ENDATA
`
	tinyAux      = "N 1 M 1 LC 1 LR 1 LO 1 OS 1"
	tinySections = "@NUMVARS\n1\n@NUMCONSTRS\n1\n@VARSBEGIN\ny 1\n@VARSEND\n@CONSTRSBEGIN\nneed\n@CONSTRSEND\n@NAME\nN small one\n@MPS\ntiny.mps\n"

	pair = "NAME pair\nROWS\n N worth\n L load\nCOLUMNS\n a worth -4 load 2\n b worth -3 load 2\nRHS\n rhs load 3\nBOUNDS\n BV bnd a 0.\n BV b\nENDATA\n"
	// pairAux has the optimum 3.
	pairAux = "N 2 M 3 LC 2 LC 3 LR 1 LR 2 LR 3 LO -4 LO -3 OS 1 IC 1 IC 1 IB 1"
)

func edit(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func read(mpsText, auxText string) (*models.Bilevel, lang.Diagnostics) {
	return Read(&lang.Source{File: "m.mps", Text: mpsText}, &lang.Source{File: "m.aux", Text: auxText})
}

func TestForms(t *testing.T) {
	const bounds = " UP bnd       x         5\n UP bnd       y         6\n"
	numbered := edit(tiny, " x ", " 1 ", " y ", " 0 ", "cap ", "1   ", "cap\n", "1\n", "need", "0   ")
	for name, c := range map[string]struct {
		mps, aux string
		want     float64
		warning  string
	}{
		"by index":                {tiny, tinyAux, -13, ""},
		"by name":                 {tiny, "N 1 M 1 LC y LR need LO 1", -13, ""},
		"sections":                {tiny, tinySections, -13, ""},
		"sections on one line":    {tiny, edit(tinySections, "\n", " "), -13, ""},
		"the manual's spelling":   {tiny, edit(tinySections, "CONSTRS", "CONSTR"), -13, ""},
		"no end markers":          {tiny, "N 1 M 1 @VARSBEGIN y 1 @CONSTSBEGIN need OS -1", -19, ""},
		"the follower maximises":  {tiny, edit(tinyAux, "OS 1", "OS -1"), -19, ""},
		"sense in sections":       {tiny, tinySections + "@OBJSENSE MAX", -19, ""},
		"sense in lower case":     {tiny, tinySections + "@OBJSENSE max", -19, "MibS would minimise"},
		"markers alone: binary":   {edit(tiny, bounds, ""), tinyAux, -1, ""},
		"any bound lifts that":    {edit(tiny, bounds, " LO bnd x 0\n UP bnd y 6\n"), tinyAux, -13, ""},
		"integer by its bound":    {edit(tiny, "    M1", "*", "    M2", "*", "UP", "UI", "5\n", "1e+30\n", "7 ", "8 "), tinyAux, -13, ""},
		"continuous":              {edit(tiny, "    M1", "*", "    M2", "*", "7 ", "8 "), tinyAux, -15, ""},
		"objective last":          {edit(tiny, " N  cost\n", "", "COLUMNS", " N  cost\nCOLUMNS"), tinyAux, -13, ""},
		"a second free row":       {edit(tiny, " L  cap", " N  spare\n L  cap"), tinyAux, -13, "is dropped"},
		"the leader maximises":    {edit(tiny, "ROWS", "OBJSENSE\n MAX\nROWS", "-3", " 3"), tinyAux, 5, "MibS would minimise"},
		"PuLP maximises":          {"*SENSE:Maximize\r\n" + edit(tiny, "-3", " 3"), tinyAux, 5, "comment of PuLP's"},
		"PuLP minimises":          {"*SENSE:Minimize\n" + tiny, tinyAux, -13, ""},
		"OBJSENSE beats PuLP":     {"*SENSE:Maximize\n" + edit(tiny, "ROWS", "OBJSENSE\n MIN\nROWS"), tinyAux, -13, ""},
		"a constant":              {edit(tiny, "BOUNDS", " rhs cost 2\nBOUNDS"), tinyAux, -15, "adds -2"},
		"a range":                 {edit(tiny, "BOUNDS", "RANGES\n rng need 1\nBOUNDS"), edit(tinyAux, "OS 1", "OS -1"), -12, ""},
		"CRLF":                    {edit(tiny, "\n", "\r\n"), edit(tinySections, "\n", "\r"), -13, ""},
		"no indent, no set names": {edit(tiny, "\n    rhs ", "\n", " bnd ", " ", "\n    ", "\n"), tinyAux, -13, ""},
		"spaces in fixed names":   {edit(tiny, " x  ", " x 1", "cap  ", "cap 1", "cap\n", "cap 1\n"), tinyAux, -13, ""},
		"numeric names":           {numbered, tinyAux, -13, "read as indices"},
		"numeric in sections":     {numbered, edit(tinySections, "y 1", "0 1", "need", "0"), -13, ""},
		"negative upper bound":    {edit(tiny, "x         5", "x -2", "BOUNDS", "RANGES\n rng cap 20\nBOUNDS"), tinyAux, 2, "removes the lower bound"},
		"no follower":             {tiny, "N 0 M 0", -19, ""},
		"interdiction":            {pair, pairAux, 3, ""},
		"costs follow LC":         {edit(pair, "-3", "-1"), "N 2 M 3 LC 3 LC 2 LR 1 LR 2 LR 3 LO -9 LO -1 IC 1 IC 1 IB 0", 1, ""},
	} {
		b, faults := read(c.mps, c.aux)
		if b == nil || (c.warning == "") != (len(faults) == 0) || !strings.Contains(faults.Error(), c.warning) {
			t.Errorf("%s: wanted the warning %q, got\n%v", name, c.warning, faults)
		} else if got := brute.Solve(b); !(math.Abs(got.Objective-c.want) < 1e-9) {
			t.Errorf("%s: got %+v, want %v\n%s", name, got, c.want, brute.Dump(b))
		}
	}
}

func TestObjectivesHaveDistinctNames(t *testing.T) {
	b, _ := read(tiny, tinyAux)
	if leader, follower := b.Leader.ObjectiveDecl.Name, b.Followers[0].ObjectiveDecl.Name; leader != "value" || follower != "objective" {
		t.Errorf("got %q for the leader and %q for the follower", leader, follower)
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct{ mps, aux, want string }{
		{"", tinyAux, "m.mps: error: the file ends without ENDATA"},
		{edit(tiny, "ENDATA\n", ""), tinyAux, "m.mps:17:1: error: the file ends without ENDATA"},
		{tinyAux, tinyAux, "m.mps:1:1: error: expected the section ROWS"},
		{edit(tiny, "BOUNDS", "BONDS"), tinyAux, "m.mps:15:1: error: `BONDS` is not a section"},
		{edit(tiny, "BOUNDS", "QUADOBJ"), tinyAux, "m.mps:15:1: error: the section `QUADOBJ` is not supported"},
		{edit(tiny, "G  need", "G  cap"), tinyAux, "m.mps:5:5: error: the row `cap` is declared twice"},
		{edit(tiny, "G  need", "X  need"), tinyAux, "m.mps:5:2: error: a line of ROWS"},
		{edit(tiny, "y         need", "y         ned "), tinyAux, "m.mps:11:15: error: the MPS file has no row named `ned`"},
		{edit(tiny, "y         need", "y         cap "), tinyAux, "m.mps:11:15: error: this entry for the row `cap` repeats the one on line 10"},
		{edit(tiny, "-3 ", "1,5"), tinyAux, "m.mps:10:25: error: `1,5` is not a number"},
		{edit(tiny, "-3 ", "nan"), tinyAux, "`nan` is not a number"},
		{edit(tiny, "-3  ", "1e30"), tinyAux, "`1e30` stands for infinity"},
		{edit(tiny, "INTEND", "INTORG"), tinyAux, "m.mps:12:40: error: expected the marker 'INTEND'"},
		{edit(tiny, "UP bnd       y", "UP other     y"), tinyAux, "m.mps:17:5: error: `other` is a second set in BOUNDS"},
		{edit(tiny, "y         6", "y"), tinyAux, "m.mps:17:2: error: a line of BOUNDS"},
		{edit(tiny, "y         6", "z 6"), tinyAux, "m.mps:17:15: error: the MPS file has no column named `z`"},
		{edit(tiny, "UP bnd       y", "SC bnd       y"), tinyAux, "semi-continuous"},
		{tiny, "", "m.aux:1:1: error: the file doesn't say how many columns"},
		{tiny, edit(tinyAux, "N 1", "N 2"), "m.aux:1:3: error: the count of the follower's columns is 2, but the file lists 1"},
		{tiny, edit(tinyAux, "LO 1", ""), "the count of the follower's costs is 1, but the file lists 0"},
		{tiny, edit(tinyAux, "LC 1", "LC 2"), "m.aux:1:12: error: `2` is not the index of a column: there are 2, numbered from 0"},
		{tiny, edit(tinyAux, "M 1", "M 2 LR 1"), "`1` is listed twice"},
		{tiny, edit(tinyAux, "OS 1", "OS 0"), "OS is 1 to minimise or -1 to maximise"},
		{tiny, tinyAux + " OS", "`OS` is given twice"},
		{tiny, tinyAux + "\n# remark", "m.aux:2:1: error: `#` is not a key"},
		{tiny, "N 1 M 1 LC y LR nede LO 1", "m.aux:1:17: error: the MPS file has no row named `nede`"},
		{tiny, edit(tinySections, "need", "cost"), "m.aux:9:1: error: `cost` is a free row"},
		{tiny, edit(tinySections, "y 1", "y"), "m.aux:6:1: error: the column `y` has no cost"},
		{tiny, edit(tinySections, "need", "need cap"), "the count of the follower's rows is 1, but the file lists 2"},
		{tiny, edit(tinySections, "@CONSTRSBEGIN", "@ROWSBEGIN"), "m.aux:8:1: error: `@ROWSBEGIN` is not a key"},
		{tiny, tinySections + "@OBJSENSE UP", "expected MIN or MAX"},
		{pair, edit(pairAux, "IB 1", ""), "IC needs a budget"},
		{pair, edit(pairAux, "IC 1 IC 1", "IC 1"), "the MPS file has 2 columns, but there are 1 costs"},
		{pair, edit(pairAux, "LC 2 LC 3", "LC 0 LC 1"), "there are 2, numbered from 2"},
		{edit(pair, "BV b\n", "LI bnd b 0\n"), pairAux, "m.mps:7:2: error: the column `b` has no upper bound"},
	} {
		if b, faults := read(c.mps, c.aux); b != nil || !strings.Contains(faults.Error(), c.want) {
			t.Errorf("wanted %q, got\n%v", c.want, faults)
		}
	}
}

func TestDecode(t *testing.T) {
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	if _, err := zip.Write([]byte("é")); err != nil || zip.Close() != nil {
		t.Fatal(err)
	}
	for _, content := range []string{"é", "\uFEFFé", "\xe9", "\xff\xfe\xe9\x00", packed.String()} {
		if source, err := Decode("m.mps", []byte(content)); err != nil || source.Text != "é" {
			t.Errorf("%q: got %+v, %v", content, source, err)
		}
	}
	for content, want := range map[string]string{packed.String()[:packed.Len()-4]: "can't be read", "a\x00b": "not a text file"} {
		if _, err := Decode("m.mps", []byte(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func TestConvertKnapsack(t *testing.T) {
	mpsText, auxText, err := ConvertKnapsack("3\n5\n2\n2 3 4\n1 1 2\n4 5 7\ngroup small\n")
	if err != nil {
		t.Fatal(err)
	}
	b, faults := read(mpsText, auxText)
	if faults != nil {
		t.Fatal(faults)
	}
	if got := brute.Solve(b).Objective; got != 7 {
		t.Errorf("got %v, want 7", got)
	}
	if _, _, err := ConvertKnapsack("3 5 2 2 3"); err == nil {
		t.Error("a file that is cut short was accepted")
	}
}

func FuzzMPS(f *testing.F) {
	f.Add(tiny)
	f.Add(pair)
	f.Add(edit(tiny, "BOUNDS", "RANGES\n rng need 1\nBOUNDS", "ROWS", "OBJSENSE MAX\nOBJNAME\n cost\nROWS"))
	f.Fuzz(func(t *testing.T, text string) {
		checkRead(t, text, tinyAux)
		checkRead(t, text, pairAux)
	})
}

func FuzzAuxiliary(f *testing.F) {
	f.Add(tinyAux)
	f.Add(tinySections)
	f.Add(pairAux)
	f.Fuzz(func(t *testing.T, text string) {
		checkRead(t, tiny, text)
		checkRead(t, pair, text)
	})
}

// checkRead requires an error with a place, or else a well-formed program.
func checkRead(t *testing.T, mpsText, auxText string) {
	t.Helper()
	b, faults := read(mpsText, auxText)
	if (b == nil) != faults.HasErrors() || b == nil && !strings.HasPrefix(faults.Error(), "m.") {
		t.Fatalf("got the program %v with\n%v", b, faults)
	}
	if b == nil {
		return
	}
	for _, block := range append(b.Followers, b.Leader) {
		for _, c := range append(block.Constraints, models.Constraint{Expr: block.Objective}) {
			if size := c.Expr.Magnitude(make([]float64, len(b.Vars))); size != math.Abs(c.Expr.Const) || !(c.Lower <= c.Upper) {
				t.Fatalf("a number is not finite in\n%s", brute.Dump(b))
			}
		}
	}
}

func FuzzLPWords(f *testing.F) {
	f.Add("Maximize\n obj: 2 x + y \\ remark\nSubject To\n c: x - 1e-3 y <= -4\nEnd\n")
	f.Fuzz(func(t *testing.T, text string) {
		mip := &models.MIP{Columns: []models.Column{{Name: "x"}}}
		if b, faults := ReadLP(&lang.Source{File: "m.lp", Text: text}, mip, &lang.Source{File: "m.aux", Text: "N 0 M 0"}); (b == nil) != faults.HasErrors() {
			t.Fatalf("got the program %v with\n%v", b, faults)
		}
	})
}
