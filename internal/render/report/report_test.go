package report_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"bilc/internal/app/audit"
	"bilc/internal/app/explain"
	"bilc/internal/driver"
	"bilc/internal/follower/oracle"
	"bilc/internal/load"
	"bilc/internal/render/report"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

const market = `
set Clients
param limit[Clients]
leader seller {
  var price >= 0, <= 5000
  maximize revenue: sum(price * buyer[c].ours for c in Clients)
  subject to stock: sum(buyer[c].ours for c in Clients) <= 400
}
follower buyer[c in Clients] {
  var ours binary
  var other binary
  minimize cost: price * ours + limit[c] * other
  subject to need: ours + other >= 1
}`

// openMarket has a buyer of each name. The first would pay 9, the second 18, and so on.
func openMarket(t *testing.T, names ...string) *models.Bilevel {
	t.Helper()
	var members, limits []string
	for i, name := range names {
		members, limits = append(members, fmt.Sprintf("%q", name)), append(limits, fmt.Sprint(9*(i+1)))
	}
	data := fmt.Appendf(nil, `{"Clients": [%s], "limit": [%s]}`, strings.Join(members, ","), strings.Join(limits, ","))
	model, err := load.Open(t.Context(), load.Request{
		Path: "market.bilevel", Source: []byte(market), Data: []string{"market.json"}, Contents: map[string][]byte{"market.json": data},
	})
	if err != nil {
		t.Fatal(err)
	}
	return model.Program
}

func render(ctx context.Context, t *testing.T, b *models.Bilevel, result *models.Result) []byte {
	t.Helper()
	var page bytes.Buffer
	facts := &report.Facts{Program: b, Result: result, Files: []string{"<b>&amp;.bilevel"}}
	o := oracle.New(b, testenv.Solver(t), 2)
	explain.DescribeResult(o, facts)
	explain.AddExplanation(ctx, o, facts)
	if err := facts.Write(&page); err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}

func show(t *testing.T, tab *browser, b *models.Bilevel, result *models.Result) (finish func()) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, render(t.Context(), t, b, result), 0o600); err != nil {
		t.Fatal(err)
	}
	address := tab.open(path)
	return func() {
		if !slices.Equal(tab.requests, []string{address}) || tab.problems != nil {
			t.Errorf("the page asked for %q, and the console has %q", tab.requests, tab.problems)
		}
	}
}

// shown is the text of a column of the followers' table, in the rows that can be seen.
func shown(column int) string {
	return fmt.Sprintf(`[...document.querySelectorAll("#followers tbody tr")].filter(r => r.offsetHeight).map(r => r.cells[%d].textContent)`, column)
}

const (
	sortByCost = `[...document.querySelectorAll("#followers th button")].find(b => b.textContent == "cost").click()`
	costColumn = 2
)

func TestInChromium(t *testing.T) {
	tab, solver := startBrowser(t), testenv.Solver(t)

	names := []string{"<script>", `<img src=x onerror="document.title='run'">`, "</td><script>throw 1</script>"}
	b := openMarket(t, names...)
	finish := show(t, tab, b, must(driver.Solve(t.Context(), b, driver.Options{Solver: solver})))
	tab.expect(shown(0)+`.join("|")`, strings.Join(names, "|"))
	tab.expect(`[document.scripts.length, document.images.length, document.title]`, "1,0,<b>&amp;.bilevel: optimal")
	tab.expect(`[...document.querySelectorAll(".figure")].map(f => f.textContent)`, "36,18,0%,Yes")
	tab.expect(`[...document.querySelectorAll("#ranges td")].map(c => c.textContent)`, "price,18,9,18,"+names[1])
	tab.expect(`document.querySelector("#search svg").textContent.includes("best solution")`, "true")
	finish()

	names = nil
	for i := range 420 {
		names = append(names, fmt.Sprint("c", i+1))
	}
	b = openMarket(t, names...)
	finish = show(t, tab, b, must(audit.Evaluate(t.Context(), oracle.New(b, solver, 1), []float64{1800})).Result)
	tab.expect(shown(0)+".length", "25")
	tab.expect(`document.querySelector("#followers .more").textContent`, "Show all 221 rows") // those that buy
	tab.eval(`document.querySelector("#followers .folded button").click()`)
	// As text, 999 would come before 1,800, and 108 before 18.
	tab.eval(sortByCost)
	tab.expect(shown(costColumn)+"[0]", "1,800")
	tab.eval(sortByCost)
	tab.expect(shown(costColumn)+".slice(0, 3)", "9,18,27")
	tab.eval(`document.querySelector("#followers input").focus()`)
	tab.call("Input.insertText", params{"text": "TIE"}, nil)
	tab.expect(shown(0), "c200")
	tab.eval(`document.execCommand("selectAll") && document.execCommand("delete")`)
	tab.call("Emulation.setEmulatedMedia", params{"media": "print"}, nil)
	tab.expect(shown(0)+".length", "420")
	tab.call("Emulation.setEmulatedMedia", params{"media": "screen"}, nil)
	tab.eval(`document.querySelector("#followers .more").click()`)
	tab.expect(shown(0)+".length", "420")
	finish()

	// The watch on the console is itself awake.
	tab.eval(`console.error("heard")`)
	if len(tab.problems) != 1 {
		t.Errorf("an error on the console gave %q", tab.problems)
	}
}

func TestWithNoTimeLeftTheResultIsStillShown(t *testing.T) {
	b := openMarket(t, "ann", "bob")
	result := must(driver.Solve(t.Context(), b, driver.Options{Solver: testenv.Solver(t)}))
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	page := string(render(ended, t, b, result))
	if !strings.Contains(page, "no time for all of the analysis") || !strings.Contains(page, ">bob<") || strings.Contains(page, "held down by") {
		t.Errorf("the page is:\n%s", page)
	}
}
