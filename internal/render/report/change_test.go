package report_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"bilc/internal/app/audit"
	"bilc/internal/app/explain"
	"bilc/internal/base/safefile"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/solution"
	"bilc/internal/load"
	"bilc/internal/render/report"
	"bilc/internal/testkit/testenv"
)

const hostile = `=1+1<img src=x>`

// Each buyer takes its own item if that is cheap enough.
const card = `
set Items = {"a", "b", "c", "d", "` + hostile + `"}
set Kinds = {"big", "<b>"}
param kind[Items] in Kinds = ["big", "big", "<b>", "<b>", "<b>"]
param worth[Items] = [100, 100, 10, 10, 10]
leader seller {
  var price[Items] >= 0
  let sold[i in Items] = buyer[i].buy
  maximize revenue: sum(price[i] * sold[i] for i in Items)
  subject to stock: sum(sold[i] for i in Items) <= 4
}
follower buyer[i in Items] { var buy binary  maximize surplus: (worth[i] - price[i]) * buy }
title "<i>Spring</i>"
currency "$"
show price as "<u>Rate"
show stock as "</svg>Stock" in "<m>"`

// change goes from prices that earn 99 to ones that earn 158. a arrives, d leaves, b gains and c loses.
func change(t *testing.T) *report.Facts {
	t.Helper()
	b := must(load.Open(t.Context(), load.Request{Path: "card.bilevel", Source: []byte(card)})).Program
	solver := testenv.Solver(t)
	o := oracle.New(b, solver, 1)
	start := append([]float64{120, 90, 4, 5, 50}, slices.Repeat([]float64{math.NaN()}, 5)...)
	facts := &report.Facts{Program: b, Start: start, StartName: "old.csv", Fixed: "new.csv"}
	explain.DescribeStart(t.Context(), o, solver, facts, &solution.Solution{Point: start})
	facts.Result = must(audit.Evaluate(t.Context(), o, []float64{90, 60, 8, 12, 55})).Result
	explain.DescribeResult(o, facts)
	explain.AddExplanation(t.Context(), o, facts)
	return facts
}

func TestThePageOpensWithTheDecision(t *testing.T) {
	tab, path := startBrowser(t), filepath.Join(t.TempDir(), "report.html")
	if err := safefile.Write(path, change(t).Write); err != nil {
		t.Fatal(err)
	}
	tab.open(path)
	texts := func(selector string) string {
		return fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.textContent.trim()).join("|")`, selector)
	}
	tab.expect(texts("main > .cards .figure"), "$158|$99|+59.6%|$158")
	tab.expect(texts("#moves tbody tr:first-child td"), "d|$5|$12|+140.0%|−$5")
	tab.expect(texts("#decisions .plain tbody tr:first-child td"), "big|2|105.00|75|−28.6%|1|2|90|150|+60|+66.7%")
	tab.expect(texts("#decisions .table:not(.plain) tfoot td"), "Total|||||3|3|99|158|+59|+59.6%")
	tab.expect(texts("#followers li"), "Arrive (1): a.|Leave (1): d.|Stay and gain (1): b.|Stay and lose (1): c.")
	tab.expect(`["#decisions", "#constraints"].map(id => document.querySelector(id + " svg").textContent.includes("(%"))`, "true,true")

	tab.expect(`document.querySelectorAll("img, b, i, u, m").length`, "0")
	tab.expect(fmt.Sprintf(`document.querySelector("#decisions svg").textContent.includes(%q)`, hostile), "true")
	tab.expect(`document.title`, "<i>Spring</i>: feasible")

	tab.call("Emulation.setDeviceMetricsOverride", params{"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": false}, nil)
	tab.expect(`document.documentElement.scrollWidth <= innerWidth`, "true")
	if tab.problems != nil {
		t.Errorf("the console has %q", tab.problems)
	}
}

func TestTheWorkbookEndsWithASheetToMail(t *testing.T) {
	facts, path := change(t), filepath.Join(t.TempDir(), "result.xlsx")
	if _, err := solution.Write(t.Context(), path, facts.Program, facts.Result, facts.Sheet()); err != nil {
		t.Fatal(err)
	}
	book := must(excelize.OpenFile(path))
	defer book.Close()
	if names := book.GetSheetList(); !slices.Equal(names, []string{"result", "price", "sold", "buyer.buy", "buyer.surplus", "Decision"}) || book.GetActiveSheetIndex() != 5 {
		t.Fatalf("the sheets are %q, and it opens on number %d", names, book.GetActiveSheetIndex())
	}
	rows, frozen := must(book.GetRows("Decision")), must(book.GetPanes("Decision")).YSplit
	for row, want := range map[int]string{
		1:          "revenue: $158. Before: $99. Change: +$59 (+59.6%).",
		frozen - 1: "Items|kind|<u>Rate before ($)|<u>Rate now ($)|change (%)|sold before|sold now|revenue before ($)|revenue now ($)|change|change (%)",
		frozen + 1: "b|big|90|60|-33.3%|1|1|90|60|-30|-33.3%",
		frozen + 4: hostile + "|<b>|50|55|+10.0%|0|0|0|0|",
	} {
		if got := strings.Join(rows[row], "|"); !strings.HasPrefix(got, want) {
			t.Errorf("row %d is %s, want %s", row+1, got, want)
		}
	}
	if formula := must(book.GetCellFormula("Decision", fmt.Sprint("A", frozen+5))); formula != "" {
		t.Errorf("a name became the formula %s", formula)
	}
	if read := must(solution.Read(t.Context(), path, facts.Program, solution.Strict)); !slices.Equal(read.Point, facts.Result.Point) || len(read.Warnings) > 0 {
		t.Errorf("it reads back as %v, with %v", read.Point, read.Warnings)
	}
}
