package report

import (
	"html/template"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"bilc/internal/render/chart"
	"bilc/internal/render/summary"
	"bilc/models"
)

// proof says how sure the result is, and charts the best solution and the bound over time.
func (r *Facts) proof() section {
	s := section{ID: "search", Title: "How sure this is", ChartLabel: "The best solution and the bound over time"}
	if r.Result.Point != nil {
		s.Cards = []card{r.gapCard(), {"Verified", "Yes", "each follower was solved again, and every constraint holds", good}}
	}
	trace := r.Result.Trace
	if len(trace) == 0 {
		return s
	}
	end := math.Max(trace[len(trace)-1].Seconds, r.Result.Stats.Searching)
	trace = append(slices.Clip(trace), models.Progress{Seconds: end, Objective: r.Result.Objective, Bound: r.Result.Bound})
	unit, perSecond := "seconds", 1.0
	if end < 1 {
		unit, perSecond = "milliseconds", 1000
	}
	p := chart.New("", "Time ("+unit+")", summary.WithUnit(r.objectiveName(), r.objective().Caption.Unit))
	p.Legend.Left, p.Legend.Padding = true, 4
	drawn := false
	for i, series := range []struct {
		name  string
		value func(models.Progress) float64
	}{
		{"best solution", func(p models.Progress) float64 { return p.Objective }},
		{"bound", func(p models.Progress) float64 { return p.Bound }},
	} {
		var points plotter.XYs
		for _, moment := range trace {
			if value := series.value(moment); !math.IsNaN(value) && !math.IsInf(value, 0) {
				points = append(points, plotter.XY{X: moment.Seconds * perSecond, Y: value})
			}
		}
		if points == nil {
			continue
		}
		line := &plotter.Line{XYs: points, StepStyle: plotter.PostStep, LineStyle: draw.LineStyle{Color: chart.Color(i), Width: 1.8}}
		last := &plotter.Scatter{XYs: points[len(points)-1:], GlyphStyle: draw.GlyphStyle{Color: chart.Color(i), Radius: 3.5 - vg.Length(i), Shape: draw.CircleGlyph{}}}
		if i == 1 {
			line.Dashes = []vg.Length{5, 3}
		}
		p.Add(line, last)
		p.Legend.Add(series.name, line)
		drawn = true
	}
	if drawn {
		s.Lead = "The optimum lies between the best solution and the bound. Where they meet, it is proven."
		chart.Pad(&p.Y, 0.08)
		p.X.Min, p.X.Max = 0, 1.02*end*perSecond
		p.X.Tick.Marker, p.Y.Tick.Marker = chart.Ticks{}, chart.Ticks{}
		s.Chart = template.HTML(chart.SVGWithKey(p, 400, 200)) // chart.SVG escapes its text
	}
	return s
}
