package report

import (
	"html/template"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"bilc/internal/render/chart"
	"bilc/models"
)

// progress charts the best solution and the bound over time.
func (r *Facts) progress() section {
	s := section{ID: "search", Title: "The search", Lead: "The optimum lies between the best solution and the bound. Where they meet, it is proven."}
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
	p := chart.New("", unit, r.objectiveName())
	p.Legend.Padding = 4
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
		chart.Pad(&p.Y, 0.08)
		p.X.Min, p.X.Max = 0, 1.2*end*perSecond // room for the legend
		p.X.Tick.Marker, p.Y.Tick.Marker = chart.Ticks{}, chart.Ticks{}
		s.Chart = template.HTML(chart.SVG(p, 720, 230)) // chart.SVG escapes its text
	}
	return s
}
