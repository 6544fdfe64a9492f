package landscape

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"bilc/internal/base/numeric"
	"bilc/internal/render/chart"
	"bilc/internal/render/summary"
	"bilc/models"
)

const (
	brokenLabel = "breaks a constraint of the leader"
	blankLabel  = "blank: a follower has no best answer"
)

var grey = color.Gray{Y: 165}

// short spells a number to five digits, or in full if it has more before the point.
func short(x float64) string {
	if math.Abs(x) >= 1e5 {
		return summary.Number(math.Round(x))
	}
	return summary.Number(numeric.Significant(x, 5))
}

func (s *Slice) name(a Axis) string { return summary.Printable(summary.Phrase(s.variable(a).Label)) }

func (s *Slice) objectiveName() string {
	return summary.Printable(summary.Word(s.objective()))
}

func (s *Slice) objective() *models.Decl { return summary.Objective(&s.oracle.Program.Leader) }

func (s *Slice) axisLabel(a Axis) string {
	return summary.WithUnit(s.name(a), s.variable(a).Label.Decl.Caption.Unit)
}

// amount spells a value in a declaration's unit.
func amount(x float64, decl *models.Decl) string { return summary.Amount(short(x), decl.Caption.Unit) }

func (s *Slice) newPlot(title, yLabel string, x Axis) *plot.Plot {
	p := chart.New(title, s.axisLabel(x), yLabel)
	p.X.Tick.Marker, p.Y.Tick.Marker = chart.Ticks{Step: s.variable(x).Step}, chart.Ticks{}
	p.Legend.Left, p.Legend.Padding, p.Legend.ThumbnailWidth = true, 7, 16
	p.Legend.XOffs, p.Legend.TextStyle.YAlign = 3, -0.2
	return p
}

func dots(points plotter.XYs, tint color.Color, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: tint, Radius: radius, Shape: draw.CircleGlyph{}}}
}

// mark draws a dot with a white rim, and explains it in the legend.
func mark(p *plot.Plot, at xy, tint color.Color, label string) {
	dot := dots(plotter.XYs{at}, tint, 4.5)
	p.Add(dots(plotter.XYs{at}, color.White, 6), dot)
	p.Legend.Add(label, dot)
}

// markBoth marks the slice's own point under the given label, and the best of the samples if that is better.
func (s *Slice) markBoth(p *plot.Plot, label string, samples []Sample, axes ...Axis) {
	leader := &s.oracle.Program.Leader
	own := Sample{X: s.point[axes[0].Variable], Y: s.point[axes[len(axes)-1].Variable], Objective: leader.Objective.Value(s.point), Kept: true}
	for i := range leader.Constraints {
		own.Kept = own.Kept && s.oracle.Gauge.Excess(&leader.Constraints[i], s.point) == 0
	}
	put := func(sample Sample, tint color.Color, label string) {
		at, place := xy{X: sample.X, Y: sample.Objective}, amount(sample.X, s.variable(axes[0]).Label.Decl)
		if len(axes) == 2 {
			at.Y, place = sample.Y, "("+place+", "+amount(sample.Y, s.variable(axes[1]).Label.Decl)+")"
		}
		mark(p, at, tint, fmt.Sprintf("%s: %s %s at %s", label, s.objectiveName(), amount(sample.Objective, s.objective()), place))
	}
	best := own
	for _, sample := range samples {
		if sample.Kept && (!best.Kept || s.beats(sample.Objective, best.Objective)) {
			best = sample
		}
	}
	if !slices.ContainsFunc(axes, func(a Axis) bool { return s.point[a.Variable] < a.Lower || s.point[a.Variable] > a.Upper }) {
		put(own, chart.Color(1), label)
	}
	if best != own {
		put(best, chart.Color(2), "best on this plot")
	}
}

// DrawProfile gives the profile as SVG. The label says what the slice's point is, such as "optimum".
func (s *Slice) DrawProfile(profile *Profile, label string) []byte {
	a := profile.Axis
	p := s.newPlot(fmt.Sprintf("%s as %s moves", s.objectiveName(), s.name(a)), summary.WithUnit(s.objectiveName(), s.objective().Caption.Unit), a)
	for _, kept := range []bool{false, true} {
		style, text := draw.LineStyle{Color: grey, Width: 1.5, Dashes: []vg.Length{4, 3}}, brokenLabel
		if kept {
			style, text = draw.LineStyle{Color: chart.Color(0), Width: 2}, s.objectiveName()+", with ties the leader's way"
		}
		if sample := addSeries(p, profile, kept, style); sample != nil {
			p.Legend.Add(text, sample)
		}
	}
	s.markBoth(p, label, profile.samples(), a)
	if profile.Gaps {
		p.Legend.Add(blankLabel)
	}
	p.X.Min, p.X.Max = a.Lower, a.Upper
	if p.Y.Min > p.Y.Max {
		p.Y.Min, p.Y.Max = 0, 0
	}
	chart.Pad(&p.Y, 0.04)
	return chart.SVGWithKey(p, 520, 300)
}

// addSeries draws the parts of a profile that keep the leader's constraints, or those that don't.
// It returns one of them for the legend, or nil.
func addSeries(p *plot.Plot, profile *Profile, kept bool, style draw.LineStyle) (sample plot.Thumbnailer) {
	var points plotter.XYs
	for _, dot := range profile.Dots {
		if dot.Kept == kept {
			points = append(points, xy{X: dot.X, Y: dot.Objective})
		}
	}
	if points != nil {
		scatter := dots(points, style.Color, 2.5)
		p.Add(scatter)
		sample = scatter
	}
	var line *plotter.Line
	for _, ends := range profile.Lines {
		from, to := xy{X: ends[0].X, Y: ends[0].Objective}, xy{X: ends[1].X, Y: ends[1].Objective}
		switch {
		case ends[0].Kept != kept:
		case line != nil && line.XYs[len(line.XYs)-1] == from:
			line.XYs = append(line.XYs, to)
			p.Y.Min, p.Y.Max = math.Min(p.Y.Min, to.Y), math.Max(p.Y.Max, to.Y)
		default:
			line = &plotter.Line{XYs: plotter.XYs{from, to}, LineStyle: style}
			p.Add(line)
			sample = line
		}
	}
	return sample
}
