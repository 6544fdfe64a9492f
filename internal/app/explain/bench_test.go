package explain

import (
	"testing"

	"bilc/internal/app/audit"
	"bilc/internal/follower/oracle"
	"bilc/internal/load"
	"bilc/internal/testkit/testenv"
)

func BenchmarkExplainWeek(b *testing.B) {
	model, err := load.Open(b.Context(), load.Request{
		Path: testenv.Root(b, "testdata/models/mpatron.bilevel"), Data: []string{testenv.Root(b, "testdata/markets/week-1.json")},
	})
	if err != nil {
		b.Fatal(err)
	}
	o, prices := oracle.New(model.Program, testenv.Solver(b), 1), make([]float64, model.Program.Leader.End)
	for v := range prices {
		prices[v] = float64(300 + v*37%400)
	}
	evaluation, err := audit.Evaluate(b.Context(), o, prices)
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := Explain(b.Context(), o, evaluation.Answers, nil, Everything(model.Program)); err != nil {
			b.Fatal(err)
		}
	}
}
