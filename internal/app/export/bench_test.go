package export

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"bilc/internal/driver"
	"bilc/internal/format/mipfile"
	"bilc/internal/load"
	"bilc/internal/mip/highs"
	"bilc/internal/testkit/testenv"
)

// BenchmarkWeek times writing a week's relaxation against HiGHS reading it. The ratio should be below 1.
func BenchmarkWeek(b *testing.B) {
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	solver := testenv.Named(b, "highs")
	library, err := highs.Find()
	check(err)
	model, err := load.Open(b.Context(), load.Request{
		Path: testenv.Root(b, "testdata/models/mpatron.bilevel"), Data: []string{testenv.Root(b, "testdata/markets/week-1.json")},
	})
	check(err)
	mip, err := driver.Relaxation(b.Context(), model.Program, driver.Options{Solver: solver})
	check(err)
	for _, format := range []mipfile.Format{mipfile.LP, mipfile.MPS} {
		b.Run(string(format[1:]), func(b *testing.B) {
			var writing, reading time.Duration
			for b.Loop() {
				path, began := filepath.Join(b.TempDir(), "week"+string(format)), time.Now()
				check(new(Report).write(path, path, mip, format))
				written := time.Now()
				text, err := os.ReadFile(path)
				check(err)
				_, _, err = library.Read(string(text), string(format))
				check(err)
				writing, reading = writing+written.Sub(began), reading+time.Since(written)
			}
			b.ReportMetric(writing.Seconds()/float64(b.N), "write-s")
			b.ReportMetric(reading.Seconds()/float64(b.N), "read-s")
			b.ReportMetric(writing.Seconds()/reading.Seconds(), "write/read")
		})
	}
}
