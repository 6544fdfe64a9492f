package load_test

import (
	"testing"

	"bilc/internal/load"
)

func BenchmarkOpen(b *testing.B) {
	for _, market := range []string{"prime-1", "day-1", "week-1"} {
		b.Run(market, func(b *testing.B) {
			b.ReportAllocs()
			r := load.Request{Path: "../../testdata/models/mpatron.bilevel", Data: []string{"../../testdata/markets/" + market + ".json"}}
			for b.Loop() {
				if _, err := load.Open(b.Context(), r); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
