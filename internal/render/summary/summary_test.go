package summary_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bilc/internal/load"
	"bilc/internal/render/summary"
	"bilc/models"
)

func layOut(t *testing.T, text string, result models.Result, all bool) string {
	t.Helper()
	model, err := load.Open(t.Context(), load.Request{Path: "t.bilevel", Source: []byte(text)})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := summary.Write(&out, model.Program, &result, summary.Options{All: all, Cut: "There is more."}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestShapesOfTables(t *testing.T) {
	got := layOut(t, `
		set Towns = {"東京", "Lyon"}
		leader city {
		  var fee
		  var toll[Towns, 1..2]
		  var open[i in 1..14] binary
		  minimize loss: fee
		  subject to cap[t in Towns]: toll[t, 1] <= 5
		}
		follower driver {
		  var trips[Towns, 1..2] integer
		  var rest
		  minimize cost: rest
		}`, models.Result{
		Status: models.Feasible, Objective: 4, Bound: 3, WorstCase: math.Inf(1), AtRisk: []int{0, 1},
		Point: slices.Concat([]float64{4, 0.5, 0, 161.0 / 3, 10}, make([]float64, 13), []float64{1, 0, 2, 1, 0, 7}),
	}, false)
	want := `status:    feasible (verified, but not proven to be the best)
objective: loss = 4
bound:     3 (gap 25%)
If followers break their ties against the leader, loss rises to infinity.
A tie could break cap[東京], cap[Lyon].

leader  value
fee         4

Towns  index         toll
東京   1              0.5
東京   2                0
Lyon   1      53.66666667
Lyon   2               10

i   open
14     1
(0 for the other 13)

driver  value
cost    7
trips   (東京,2)=2, (Lyon,1)=1
rest    7
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestManyFollowersAreCutUnlessAllAreAskedFor(t *testing.T) {
	const text = `
		leader seller { var price maximize gain: price }
		follower buyer[1..420] { var take[1..50] binary minimize cost: price * take[1] }`
	result := models.Result{Status: models.Optimal, Objective: 1, Bound: 1, WorstCase: 1, Point: slices.Repeat([]float64{1}, 1+420*50)}

	cut := layOut(t, text, result, false)
	for _, want := range []string{"11 and 39 more\n", "... 400 more rows\n", "There is more.\n"} {
		if !strings.Contains(cut, want) {
			t.Errorf("%q is not in:\n%s", want, cut)
		}
	}
	if strings.Count(cut, "\n") > 35 || strings.Contains(cut, "ties") {
		t.Errorf("too much is said:\n%s", cut)
	}
	if whole := layOut(t, text, result, true); strings.Count(whole, "49, 50\n") != 420 || strings.Contains(whole, "more") {
		t.Error("something was cut")
	}
}

func TestNumber(t *testing.T) {
	for x, want := range map[float64]string{
		79.99999999999999: "80", 0.008: "0.008", 8e7: "80000000", 123456789012.345: "123456789012.35", 1e-9: "1e-09", math.Inf(-1): "-infinity",
	} {
		if got := summary.Number(x); got != want {
			t.Errorf("Number(%v) = %s, want %s", x, got, want)
		}
	}
}
