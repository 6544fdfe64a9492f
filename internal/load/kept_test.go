package load_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"bilc/internal/load"
	"bilc/internal/testkit/sheettest"
)

const (
	shopsModel = "set Shops\nparam need[Shops]\nparam taxi[Shops] default 0\n"
	shops      = "Shops: Shop|need|taxi / a|12|9 / b|27|8 / c|33|11"
	shopsData  = "Shops{a b c} need{a=12 b=27 c=33} taxi{a=9 b=8 c=11}"
	withTotal  = "Shops{a b c Total} need{a=12 b=27 c=33 Total=72}"

	gridModel = "set Breaks\nset Demos\nparam seconds[Breaks]\nparam grp[Breaks, Demos]\n"
	grid      = "Grid: Break|Seconds|Men|Women|Notes / x|30|1|2|late / y|60|3|4"
	lists     = "Lists!: Demos||Zones / Men||north / Women"
	gridData  = "Breaks{x y} Demos{Men Women} seconds{x=30 y=60} grp{x,Men=1 x,Women=2 y,Men=3 y,Women=4}"

	pairsModel = "set Packs = {\"p\", \"q\"}\nset Breaks = {\"x\", \"y\"}\nset Airs within Packs * Breaks\n"
)

// readKept reads a workbook as sheettest.Book takes it, and spells the data with all that was said.
func readKept(t *testing.T, model string, sheets []string, set ...string) (data, said string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "w.xlsx")
	if err := os.WriteFile(path, sheettest.Book(t, sheets...), 0o666); err != nil {
		t.Fatal(err)
	}
	request := load.Request{Path: "m", Source: []byte(model + "\nleader l { var v >= 0 minimize z: v }"), Data: []string{path}, Set: set}
	if _, err := load.Open(t.Context(), request); err != nil {
		return "", err.Error()
	}
	given, err := load.Inputs(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	var tables []string
	for _, table := range given.Data {
		var entries []string
		for _, e := range table.Entries {
			text := strings.Join(e.Key, ",")
			if !given.Schema.Find(table.Name).IsSet {
				text += "=" + cmp.Or(e.Member, fmt.Sprint(e.Number))
			}
			entries = append(entries, text)
		}
		if entries != nil {
			tables = append(tables, table.Name+"{"+strings.Join(entries, " ")+"}")
		}
	}
	return strings.Join(tables, " "), given.Warnings.Error()
}

// A keptCase has no data if it is an error. What is said holds each fragment, or is nothing if there are none.
type keptCase struct{ name, model, sheets, data, said string }

func checkKept(t *testing.T, cases []keptCase) {
	t.Helper()
	for _, c := range cases {
		data, said := readKept(t, c.model, strings.Split(c.sheets, " & "))
		wrong := data != c.data || c.said == "" && said != "" || !strings.Contains(c.said, "warning") && c.data != "" && strings.Contains(said, "warning")
		for fragment := range strings.SplitSeq(c.said, "|") {
			wrong = wrong || !strings.Contains(said, fragment)
		}
		if wrong {
			t.Errorf("%s:\n got %s\nwant %s\nand %q in:\n%s", c.name, data, c.data, c.said, said)
		}
	}
}

func TestRowsOfTotals(t *testing.T) {
	const skipped = "note: skipped as totals"
	checkKept(t, []keptCase{
		{"sum and average", shopsModel, shops + " / All|72=SUM($B$2:$B$4)|9.3=ROUND(AVERAGE(C2:C4),1)", shopsData, skipped + `: "All" at Shops!A5`},
		{"on top", shopsModel, "Shops: Shop|need|taxi / Week|72=SUM(B3:B5) / a|12|9 / b|27|8 / c|33|11", shopsData, skipped},
		{"no label", shopsModel, shops + " / |72=B2+B3+B4", shopsData, skipped},
		{"no stored value", shopsModel, shops + " / x|=SUM(B2:B4)", shopsData, skipped},
		{"a table's own", shopsModel, shops + " / x|72=SUBTOTAL(109,T[need])", shopsData, skipped},
		{"own sheet named", shopsModel, shops + " / x|72=SUM(Shops!B2:B4)", shopsData, skipped},
		{"subtotals", shopsModel, "Shops: Shop|need|taxi / a|12|9 / b|27|8 / Food|39=SUM(B2:B3) / c|33|11 / Rest|33=SUM(B5) / Both|72=B4+B6", shopsData, `"Food"|"Rest"|"Both"`},
		{"with a ratio", shopsModel, shops + " / Total|72=SUM(B2:B4)|2=B5/36", shopsData, skipped},
		{"in each table", shopsModel, "Shops: Shop|need / a|12 / Total|12=SUM(B2:B2) & t: Shops|taxi / a|9 / Total|9=SUM(B2:B2)", "Shops{a} need{a=12} taxi{a=9}", "Shops!A3|t!A3"},
		{"statistics", shopsModel, shops + " / Spread|9=_xlfn.STDEV.S(B2:B4) / Second|27=LARGE(B2:B4,2)", shopsData, `"Spread"|"Second"`},
		{"a range that grows", shopsModel, shops + " / All|72=SUM(B$2:INDEX(B:B,ROW()-1))|28=SUM(C2:OFFSET(C5,-1,0))", shopsData, skipped},
		{"above the header", shopsModel, "Shops: All|72=SUM(B3:B99)|28=SUM(C3:C99) / Shop|need|taxi / a|12|9 / b|27|8 / c|33|11", shopsData, ""},
		{"a remainder", shopsModel, "Shops: Shop|need / a|12 / b|27 / Other|61=100-SUM(B2:B3)", "Shops{a b Other} need{a=12 b=27 Other=61}", `warning: "Other" is worked out`},
		{"from a total", shopsModel, "Shops: Shop|need / a|12 / All|12=SUM(B2:B2) / Growth|0.2=B3/10-1 / Average|12=B3/1", "Shops{a Growth} need{a=12 Growth=0.2}", `warning: "Growth" is worked out|"Average"`},
		{"typed", shopsModel, shops + " / Grand total|72|28", shopsData, skipped},
		{"typed, with an average", shopsModel, shops + " / Total:|72|9.33", shopsData, skipped},
		{"typed subtotal", shopsModel, "Shops: Shop|need|taxi / a|12|9 / b|27|8 / Food total|39|17 / c|33|11 / Total|72|28", shopsData, `"Food total"|"Total"`},
		{"typed, counting a total again", shopsModel, shops + " / Total|72|28 / Total|144|56", shopsData, skipped},
		{"partly", shopsModel, shops + " / Total|72=SUM(B2:B4)|5", withTotal + " taxi{a=9 b=8 c=11 Total=5}", `A5: warning|ignore sheet "Shops" row "Total"`},
		{"unlabelled", shopsModel, "Shops: Shop|need / a|1 / b|2 / c|3", "Shops{a b c} need{a=1 b=2 c=3}", `warning: "c" is the sum`},
		{"unlabelled, but listed", shopsModel, "Shops: Shops / a / b / c & t: Shops|need / a|1 / b|2 / c|3", "Shops{a b c} need{a=1 b=2 c=3}", ""},
		{"named elsewhere", shopsModel, "Shops: Shop|need / a|2 / b|4 / new|3=AVERAGE(B2:B3) & t: Shop|taxi / new|7", "Shops{a b new} need{a=2 b=4 new=3} taxi{new=7}", "warning|another table names it"},
		{"named in another role", shopsModel + "set Kinds", "Shops: Shop|need / a|2 / Food|2=SUM(B2:B2) & Kinds: Kinds / Food", "Shops{a} need{a=2} Kinds{Food}", skipped},
		{"a name", shopsModel, "Shops: Shop|need / a|2 / b|4 / Total Wine|3", "Shops{a b Total Wine} need{a=2 b=4 Total Wine=3}", ""},
		{"sums of other things", shopsModel, "Shops: Shop|need|taxi / a|2=SUM(Orders!B3:B9)|1=B2/SUM(B2:B3) / b|4=SUMIF('My orders'!B5:B9,A3)|6=SUM(B$2:B3)", "Shops{a b} need{a=2 b=4} taxi{a=1 b=6}", ""},
		{"kept by the model", shopsModel + `keep row "Total"`, "Shops: Shop|need / a|12 / b|27 / c|33 / Total|72=SUM(B2:B4)", withTotal, ""},
		{"a scalar", "param budget", "t: name|value / north|1 / south|2 / budget|3=SUM(B2:B3)", "budget{=3}", "warning"},
		{"a matrix", gridModel, "Breaks: Breaks|seconds / x|30 / y|60 & Demos: Demos / Men / Women & grp: Breaks|Men|Women|All / x|1|2|3=SUM(B2:C2) / y|3|4|7=B3+C3 / All|4=SUM(B2:B3)|6=SUM(C2:C3)|10=SUM(B4:C4)", gridData, skipped + "|column All"},
		{"pairs", pairsModel + "param spots[Airs]", "t: Pack|Break|spots / p|x|1 / p|y|2 / p||3=SUM(C2:C3) / q|x|4", "Airs{p,x p,y q,x} spots{p,x=1 p,y=2 q,x=4}", skipped},
	})
}

func TestNotesUnderATable(t *testing.T) {
	checkKept(t, []keptCase{
		{"after a gap", shopsModel, shops + " /  / Figures from March / Draft", shopsData, `skipped as notes: "Figures from March" at Shops!A6, "Draft"`},
		{"marked", shopsModel, shops + " / * estimate", shopsData, "skipped as notes"},
		{"in two cells", shopsModel, shops + " / Source:|CRM export", shopsData, "skipped as notes"},
		{"after a total", shopsModel, shops + " / Total|72=SUM(B2:B4) / before returns", shopsData, "skipped as notes|skipped as totals"},
		{"under a list", shopsModel, "Shops: Shops / a /  / Source: CRM & t: Shops|need / a|1", "Shops{a} need{a=1}", "skipped as notes"},
		{"a member with no value", shopsModel, shops + " / corner shop", "", "need[corner shop] is missing"},
		{"one word after a gap", shopsModel, shops + " /  / grocer", "", "need[grocer] is missing"},
		{"a member with its value elsewhere", shopsModel, "Shops: Shops|need / a|1 /  / corner shop & t: Shops|need / corner shop|5", "Shops{a corner shop} need{a=1 corner shop=5}", ""},
		{"could be a member", "set Shops", "Shops: Shops / a /  / Source: CRM", "Shops{a Source: CRM}", "warning|looks like a note"},
	})
}

func TestLayoutsForPeople(t *testing.T) {
	const two = shopsModel + "set Packs\nparam size[Packs]"
	checkKept(t, []keptCase{
		{"other forms", "set Categories\nset Boxes\nparam a[Categories]\nparam b[Boxes]", "s: Category name|a / x|1 & t: BOX|b / y|2", "Categories{x} Boxes{y} a{x=1} b{y=2}", ""},
		{"a list in the singular", "set Cities", "Cities: City / Oslo", "Cities{Oslo}", ""},
		{"two candidates for the index", shopsModel, "t: Shop ID|Shop name|need / 1|a|2", "", `read Shops from column "Shop ID"`},
		{"side by side", two, "Shops: Week 12 / Shop|need|taxi||Pack|size / a|12|9||p|1 / b|27|8||Total|1=SUM(F3:F3) / c|33|11", shopsData + " Packs{p} size{p=1}", "Shops!E4"},
		{"lists with no gap", "set Days\nset Zones", "t: Days|Zones / mon|n / tue", "Days{mon tue} Zones{n}", "Days from t!A1, Zones from t!B1"},
		{"yes and no", "set Shops\nparam key[Shops] binary", "t: Shops|Key / a|Yes / b|no / c|1", "Shops{a b c} key{a=1 b=0 c=1}", ""},
		{"no among numbers", shopsModel, "t: Shops|need / a|12 / b|No", "", `t!B3: error|holds "No"`},
		{"a subset by yes and no", shopsModel + "set Premium within Shops", "Shops: Shop|need|Premium / a|1|No / b|5|Yes", "Shops{a b} need{a=1 b=5} Premium{b}", ""},
		{"parameters and a matrix", gridModel, grid + " & " + lists, gridData, "grp from Grid!C1|columns Notes, Zones"},
		{"the same, named after the matrix", gridModel, "grp: Breaks|Seconds|Men|Women / x|30|1|2 / y|60|3|4 & " + lists, gridData, "seconds from grp!B1"},
		{"members that the model lists", "set Breaks\nset Days = 1..2\nparam s[Days, Breaks]", "Breaks: Break|1|2 / x|5|6", "Breaks{x} s{1,x=5 2,x=6}", "s from"},
		{"pairs", pairsModel, "Schedule: Pack|Break / p|x / q|y", "Airs{p,x q,y}", "Airs from Schedule!A1"},
		{"a column of another table's", two, "Shops: Shop|need|taxi|size / a|12|9|big / b|27|8 / c|33|11 & t: Pack|size / p|1", shopsData + " Packs{p} size{p=1}", "column size"},
		{"a column that fits nowhere", two, "Shops: Shop|need|size / a|1|2", "", `C1: error: size is indexed by Packs|ignore sheet "Shops" column "size"`},
		{"a list before a short table", "set Zones\nset Days\nparam fee[Zones] default 0", "t: Zone|fee / n|1 & l: Zones||Days / n||mon / s", "Zones{n s} Days{mon} fee{n=1}", "Zones from l!A1"},
		{"many notes", shopsModel, "Read me: hello & Shops: Shop|need|Notes|Owner / a|1|x|y", "Shops{a} need{a=1}", "note: ignored|the table Read me; the columns Notes, Owner"},
		{"hidden numbers", shopsModel, "Shops: Shop|need / a|1 & Old!: Shop|taxi / a|2", "Shops{a} need{a=1} taxi{a=2}", `warning: the sheet "Old" is hidden, but gives taxi`},
		{"no rows", shopsModel, "t: Shops|need", "", "warning: this table has a header and no rows, so Shops is empty"},
	})
}

func TestNothingIsGuessed(t *testing.T) {
	checkKept(t, []keptCase{
		{"two tables fit", pairsModel, "Now: Pack|Break / p|x & Then: Pack|Break / q|y", "", `no data gives Airs|Now!A1|Then!A1|read Airs from sheet "Now"|read Airs from sheet "Then"`},
		{"two sheets give it", shopsModel, "Q1: Shop|need / a|1 & Q2: Shop|need / a|2", "", `given twice|ignore sheet "Q1"|ignore sheet "Q2"`},
		{"two declarations fit", pairsModel + "set Banned within Packs * Breaks", "t: Pack|Break / p|x", "", "no data gives Airs|no data gives Banned"},
		{"it is another set's", pairsModel + "set Banned within Packs * Breaks", "Airs: Pack|Break / p|x", "", "no data gives Banned"},
		{"two matrices fit", gridModel + "param cost[Breaks, Demos]", grid + " & " + lists, "", "no data gives grp|no data gives cost"},
		{"a subset is not its superset", shopsModel + "set Premium within Shops", shops, "", "no data gives Premium"},
		{"a default", strings.Replace(gridModel, "Demos]", "Demos] default 0", 1), grid + " & " + lists, "Breaks{x y} Demos{Men Women} seconds{x=30 y=60}", `warning: this could give grp|read grp from sheet "Grid"`},
		{"a set with a default", strings.Replace(pairsModel, "* Breaks", "* Breaks default {}", 1), "t: Pack|Break / p|x", "", "warning: this could give Airs"},
		{"a second table that was never read", shopsModel, shops + " & t: Shop|need / a| / b|5", shopsData, "warning|the header: Shops, need"},
		{"another name", shopsModel, "Shops: Shop|Owner|Volume / a|me|1", "", `no data gives need|read need from sheet "Shops" column "Volume"`},
		{"another index", shopsModel, "t: Client|need / a|1", "", `read Shops from column "Client"`},
	})
}

func TestRules(t *testing.T) {
	const status = "Shops: Shop|need|Status / a|1|Active / b|5|Lapsed & t: Shop|taxi / a|2 / b|3"
	checkKept(t, []keptCase{
		{"a column", shopsModel + `read need from sheet "Shops" column "Q2"`, "Shops: Shop|need|Q2 / a|n.a.|7", "Shops{a} need{a=7}", "column need"},
		{"all names differ", shopsModel + `read Shops from column "Client" read need from column "Volume"`, "s: Client|Volume / a|7 & t: Client|taxi / a|1", "Shops{a} need{a=7} taxi{a=1}", ""},
		{"one of two sheets", shopsModel + `read need from sheet "Q2"`, "Q1: Shops|need / a|1 & Q2: Shop|need / a|2", "Shops{a} need{a=2}", "need"},
		{"a set's column", shopsModel + `read Shops from sheet "l" column "Who"`, "l: Who|Where / b|x / a|y & t: Who|need / a|1 / b|5", "Shops{b a} need{b=5 a=1}", "Where"},
		{"pairs", pairsModel + `read Airs from sheet "t" column "What", "When"`, "t: When|What / x|p", "Airs{p,x}", ""},
		{"columns across", gridModel + `read grp from sheet "Grid" column "Men", "Women"`, grid, gridData, "Notes"},
		{"a matrix", gridModel + `read grp from sheet "GRPs"`, "t: Break|seconds / x|30 / y|60 & GRPs: |Men|Women / x|1|2 / y|3|4 & Demos: Demos / Men / Women", gridData, ""},
		{"single values", `param a param b read a from sheet "t" row "Fleet size" read b from row "Fee" under "2027"`, "t: Item|2026|2027 / Fleet size:|70 / Fee|1|2", "a{=70} b{=2}", ""},
		{"no such column", shopsModel + `read need from sheet "Shops" column "Q3"`, "Shops: Shop|Q2 / a|7", "", `m:4:1: error: Shops has no column "Q3"|Shop, Q2`},
		{"a file in bilc's own form", shopsModel + `read need from sheet "Shops" keep only sheet "Shops" keep only sheet "Shops" row "x" under "y"`,
			"Shops: Shops / a & need: Shops|need / a|7 & taxi: Shops|taxi", "Shops{a} need{a=7}", ""},
		{"a misspelt sheet", shopsModel + `read taxi from sheet "Taxi fare"`, "Shops: Shop|need / a|1 & Taxi fares: Shop|Fare / a|2", "Shops{a} need{a=1}", `warning|did you mean "Taxi fares"`},
		{"ignore a sheet", shopsModel + `ignore sheet "old"`, "Shops: Shop|need / a|1 & Old!: Shop|taxi / a|2", "Shops{a} need{a=1}", ""},
		{"keep a sheet", shopsModel + `keep sheet "Old"`, "Shops: Shop|need / a|1 & Old!: Shop|taxi / a|2", "Shops{a} need{a=1} taxi{a=2}", ""},
		{"keep only a sheet", shopsModel + `keep only sheet "Shops"`, "Shops: Shop|need / a|1 & t: Shop|taxi / a|2", "Shops{a} need{a=1}", ""},
		{"ignore columns", shopsModel + `ignore column "taxi", "Notes"`, "Shops: Shop|need|taxi|Notes / a|1|2|x", "Shops{a} need{a=1}", ""},
		{"keep only a column", shopsModel + `keep only sheet "Shops" column "need"`, "Shops: Shop|need|taxi|Notes / a|1|2|x", "Shops{a} need{a=1}", ""},
		{"ignore a row", shopsModel + `ignore sheet "t" row "b"`, "Shops: Shop|need / a|1 / b|5 & t: Shop|taxi / a|2 / b|3", "Shops{a b} need{a=1 b=5} taxi{a=2}", ""},
		{"ignore by status", shopsModel + `ignore row "Lapsed" under "Status"`, status, "Shops{a} need{a=1} taxi{a=2}", ""},
		{"keep by status", shopsModel + `keep only sheet "Shops" row "active", "new" under "Status"`, status, "Shops{a} need{a=1} taxi{a=2}", ""},
		{"no such status", shopsModel + `keep only sheet "Shops" row "Active" under "State"`, status, "", `Shops has no column "State"`},
	})
}

func TestAChangeToOneEntryLeavesTheRestToBeFound(t *testing.T) {
	data, said := readKept(t, gridModel, []string{grid, lists}, "grp[x,Men]=9")
	if want := strings.Replace(gridData, "x,Men=1", "x,Men=9", 1); data != want {
		t.Errorf("got %s, want %s\n%s", data, want, said)
	}
}

func FuzzKept(f *testing.F) {
	const model = shopsModel + gridModel + "set Airs within Shops * Breaks\nset Big within Shops default {}\nparam cap default 1\n"
	for _, rules := range []string{
		"", `read need from sheet "Shops" column "taxi" read Shops from column "Who" read cap from row "a" under "need"`,
		`read grp from sheet "Grid" read Airs from sheet "t" read Big from column "need" read seconds from sheet "t"`,
		`read grp from column "Men", "Women" keep only column "Men", "need" ignore row "late" under "Notes" keep only sheet "t" row "a"`,
	} {
		f.Add(rules, shops+" / Total|72=SUM(B2:B4) /  / Source: x & "+grid+" & "+lists+" & t: Shop|Break||name|value / a|x||cap|2")
		f.Add(rules, "grp: Breaks|Seconds|Men|Total / x|1|2|3=B2+C2 & Shops: Shop|Big|need||Demo / a|Yes|1=T[need] & t: Who")
	}
	f.Fuzz(func(t *testing.T, rules, sheets string) {
		if _, said := readKept(t, model+rules, strings.Split(sheets, " & ")); strings.Contains(said, "internal error") {
			t.Error(said)
		}
	})
}
