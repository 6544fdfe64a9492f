package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"bilc/internal/base/numeric"
	"bilc/internal/render/chart"
	"bilc/internal/render/summary"
	"bilc/models"
)

// A picture is a plot as SVG.
type picture struct {
	Title string
	SVG   []byte
}

// A series has a group of runs for each place on the axis.
type series struct {
	label  string
	groups []group
}

// An axis runs over a part's first sweep, or over its instances if it has none.
type axis struct {
	title   string
	labels  []string
	places  []float64
	numeric bool
}

func (r results) axis() axis {
	a := axis{title: "instance"}
	if len(r.sweeps) > 0 {
		a = axis{title: r.sweeps[0].heading(), labels: r.sweeps[0].values, numeric: true}
	} else {
		for _, in := range r.instances {
			a.labels = append(a.labels, strings.TrimPrefix(in.name, "seed "))
		}
	}
	for _, label := range a.labels {
		x, err := strconv.ParseFloat(label, 64)
		a.places, a.numeric = append(a.places, x), a.numeric && err == nil && numeric.IsFinite(x)
	}
	if !a.numeric {
		for i := range a.places {
			a.places[i] = float64(i)
		}
	}
	return a
}

// series gives a method one for each combination of the other sweeps.
func (r results) series(m int) []series {
	if len(r.sweeps) == 0 {
		g, s := r.groups[0][m], series{label: r.methods[m].label}
		for i := range g {
			s.groups = append(s.groups, g[i:i+1])
		}
		return []series{s}
	}
	all := make([]series, len(r.cases)/len(r.sweeps[0].values))
	for c, v := range r.cases {
		s := &all[c%len(all)]
		s.label, s.groups = r.methods[m].label, append(s.groups, r.groups[c][m])
		for i, value := range r.valuesOf(v)[1:] {
			s.label += ", " + r.sweeps[i+1].heading() + " " + value
		}
	}
	return all
}

// axisWords label a part's plots in the model's own words.
type axisWords struct {
	objective, sweep string
	tracked          []string
}

func axisLabel(label models.Label) string {
	return summary.WithUnit(summary.Phrase(label), label.Decl.Caption.Unit)
}

func (s sweep) label(b *models.Bilevel) string {
	name, index, indexed := strings.Cut(s.target, "[")
	switch caption := b.Captions[name]; {
	case s.kind == "scale":
		return summary.WordFor(b, name) + ", as a factor"
	case s.kind != "set":
		return s.heading()
	case indexed:
		return axisLabel(models.Label{Decl: &models.Decl{Name: name, Caption: caption}, Index: []string{strings.TrimSuffix(index, "]")}})
	default:
		return summary.WithUnit(summary.WordFor(b, name), caption.Unit)
	}
}

// bestMethod is the one with the most proofs and solutions.
func (r results) bestMethod() int {
	best, most := 0, 0
	for m := range r.searches() {
		score := 0
		for _, byMethod := range r.groups {
			score += 2*byMethod[m].count(models.Optimal) + byMethod[m].count(models.Feasible)
		}
		if score > most {
			best, most = m, score
		}
	}
	return best
}

// plots draws values by the best method and the fixed card, and times by all that search.
func (r results) plots() []picture {
	var every []series
	for m := range r.searches() {
		every = append(every, r.series(m)...)
	}
	a, words, shown := r.axis(), r.inputs[0][0].words, r.series(r.bestMethod())
	if r.fix != nil {
		for i := range shown {
			shown[i].label = strings.Replace(shown[i].label, r.methods[r.bestMethod()].label, "best card", 1)
		}
		shown = append(shown, r.series(len(r.methods)-1)...)
	}
	a.title = cmp.Or(words.sweep, a.title)
	pictures := a.draw(nil, "Objective", words.objective, shown, earned, false)
	for k, name := range r.track {
		pictures = a.draw(pictures, name, words.tracked[k], shown, tracked(k), false)
	}
	return a.draw(pictures, "Processor seconds", "processor time (seconds)", every, cpuSeconds, true)
}

// draw appends a picture, unless no run has the quantity.
func (a axis) draw(pictures []picture, title, label string, all []series, q quantity, logarithmic bool) []picture {
	p := chart.New(title, a.title, label)
	drawn := 0
	for i, s := range all {
		if marks := a.marks(s, q, logarithmic); len(marks) > 0 {
			if !a.numeric { // side by side, so that none hides another
				marks.shift(0.4 * (float64(i) - float64(len(all)-1)/2) / float64(len(all)))
			}
			marks.addTo(p, i, s.label, a.numeric)
			drawn++
		}
	}
	if drawn == 0 {
		return pictures
	}
	if someUnproven(all) {
		p.Legend.Add("hollow: some run is not optimal")
		drawn++
	}
	a.frame(p, drawn, logarithmic)
	return append(pictures, picture{title, chart.SVG(p, 400, 270)})
}

func someUnproven(all []series) bool {
	for _, s := range all {
		for _, g := range s.groups {
			if g.count(models.Optimal) < len(g) {
				return true
			}
		}
	}
	return false
}

// frame sets the ticks, and leaves room at the top for the legend.
func (a axis) frame(p *plot.Plot, legendLines int, logarithmic bool) {
	const mostTicks = 12
	var ticks plot.ConstantTicks
	every, letters := (len(a.labels)+mostTicks-1)/mostTicks, 0
	for i := 0; i < len(a.labels); i += every {
		ticks = append(ticks, plot.Tick{Value: a.places[i], Label: fmt.Sprintf("%.24s", a.labels[i])})
		letters += len(a.labels[i]) + 2
	}
	p.X.Tick.Marker, p.Legend.Padding = ticks, 2
	if letters > 60 {
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign = math.Pi/6, draw.XRight
	}
	if !a.numeric {
		p.X.Min, p.X.Max = -0.5, float64(len(a.labels))-0.5
	}
	room := min(1, 0.1+0.1*float64(legendLines))
	if logarithmic {
		p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
		p.Y.Min = math.Pow(10, math.Floor(math.Log10(p.Y.Min)))
		p.Y.Max = max(10*p.Y.Min, p.Y.Max*math.Pow(p.Y.Max/p.Y.Min, room))
		return
	}
	height := max(p.Y.Max-p.Y.Min, 0.01*math.Abs(p.Y.Max))
	p.Y.Min, p.Y.Max = p.Y.Min-0.05*height, p.Y.Max+room*height
}

// A mark is a mean with its spread.
type mark struct {
	x, y, spread float64
	proven       bool
}

type marks []mark

func (a axis) marks(s series, q quantity, logarithmic bool) marks {
	var found marks
	for i, g := range s.groups {
		sample := g.sample(q)
		m := mark{x: a.places[i], y: sample.Mean(), proven: g.count(models.Optimal) == len(g)}
		if len(sample) > 1 && !logarithmic {
			m.spread = sample.Deviation()
		}
		if numeric.IsFinite(m.y+m.spread) && (m.y > 0 || !logarithmic) {
			found = append(found, m)
		}
	}
	slices.SortFunc(found, func(a, b mark) int { return cmp.Compare(a.x, b.x) })
	return found
}

func (m marks) Len() int                         { return len(m) }
func (m marks) XY(i int) (x, y float64)          { return m[i].x, m[i].y }
func (m marks) YError(i int) (low, high float64) { return m[i].spread, m[i].spread }

func (m marks) shift(by float64) {
	for i := range m {
		m[i].x += by
	}
}

// addTo ignores the plotters' errors, which are only for numbers that aren't finite.
func (m marks) addTo(p *plot.Plot, colour int, label string, joined bool) {
	line, dots, _ := plotter.NewLinePoints(m)
	bars, _ := plotter.NewYErrorBars(m)
	line.Color, bars.Color, bars.CapWidth = chart.Color(colour), chart.Color(colour), 0
	dots.GlyphStyle = draw.GlyphStyle{Color: line.Color, Radius: vg.Points(3), Shape: draw.CircleGlyph{}}
	dots.GlyphStyleFunc = func(i int) draw.GlyphStyle {
		style := dots.GlyphStyle
		if !m[i].proven {
			style.Shape = draw.RingGlyph{}
		}
		return style
	}
	if joined {
		p.Add(line)
	}
	p.Add(bars, dots)
	p.Legend.Add(label, dots)
}
