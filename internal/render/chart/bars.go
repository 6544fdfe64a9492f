package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Bars compares one value of many things.
type Bars struct {
	// Axis labels the values, and Things what they are of.
	Axis, Things string
	Items        []Bar
	// Kinds has an entry in the key for each Kind of bar, and Earlier one for the earlier values.
	Kinds   []string
	Earlier string
	// Rule is a value at which to draw a line.
	Rule float64
}

// A Bar is one thing's value. Its Earlier value is NaN if there is none.
type Bar struct {
	Name           string
	Value, Earlier float64
	Kind           int
}

// mostNamed is how many bars get a row and a name each. More stand side by side, with none.
const mostNamed = 40

// SVG draws the bars from the greatest to the least. It is nil if there are none.
func (b Bars) SVG() []byte {
	const width, rowHeight, frame, longestName = 400, 12, 62, 28
	if len(b.Items) == 0 {
		return nil
	}
	b.Items = slices.SortedStableFunc(slices.Values(b.Items), func(x, y Bar) int { return cmp.Compare(y.Value, x.Value) })
	p, height := New("", b.Things+", in order", b.Axis), vg.Length(220)
	values, places := &p.Y, &p.X
	places.Tick.Marker = Ticks{Step: 1}
	if b.isNamed() {
		p.X.Label.Text, p.Y.Label.Text, height = b.Axis, "", frame+rowHeight*vg.Length(len(b.Items))
		values, places = places, values
		var names plot.ConstantTicks
		for i, item := range b.Items {
			name := []rune(strings.Join(strings.Fields(item.Name), " "))
			if len(name) > longestName {
				name = append(name[:longestName-1], '…')
			}
			names = append(names, plot.Tick{Value: b.place(i), Label: string(name)})
		}
		places.Tick.Marker, places.Tick.Length, places.Width = names, 0, 0
	}
	p.Add(b)
	values.Min, values.Max, values.Tick.Marker = min(0, b.Rule), max(0, b.Rule), Ticks{}
	for _, item := range b.Items {
		values.Min, values.Max = min(values.Min, item.Value), max(values.Max, item.Value)
		if !math.IsNaN(item.Earlier) {
			values.Min, values.Max = min(values.Min, item.Earlier), max(values.Max, item.Earlier)
		}
	}
	Pad(values, 0.02)
	places.Min, places.Max = 0.5, float64(len(b.Items))+0.5
	b.addKey(p)
	return SVGWithKey(p, width, height)
}

func (b Bars) addKey(p *plot.Plot) {
	p.Legend.Left, p.Legend.Padding, p.Legend.TextStyle.YAlign = true, 4, -0.2
	for kind, text := range b.Kinds {
		if slices.ContainsFunc(b.Items, func(item Bar) bool { return item.Kind == kind }) {
			p.Legend.Add(text, &plotter.Line{LineStyle: draw.LineStyle{Color: Color(kind), Width: 7}})
		}
	}
	if b.Earlier != "" && b.isNamed() {
		p.Legend.Add(b.Earlier, &plotter.Scatter{GlyphStyle: earlierMark})
	} else if b.Earlier != "" {
		p.Legend.Add(b.Earlier+", in its own order", &plotter.Line{LineStyle: earlierLine})
	}
}

func (b Bars) isNamed() bool { return len(b.Items) <= mostNamed }

func (b Bars) place(i int) float64 {
	if b.isNamed() {
		return float64(len(b.Items) - i) // from the top
	}
	return float64(i + 1)
}

var (
	earlierMark = draw.GlyphStyle{Color: color.Black, Radius: 2.2, Shape: draw.CircleGlyph{}}
	earlierLine = draw.LineStyle{Color: color.Black, Width: 1.2}
)

// Plot implements plot.Plotter.
func (b Bars) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at, half := func(place, value float64) vg.Point { return vg.Point{X: toX(place), Y: toY(value)} }, 0.5
	if b.isNamed() {
		at, half = func(place, value float64) vg.Point { return vg.Point{X: toX(value), Y: toY(place)} }, 0.36
	}
	// A kind is one path, so that no seam shows between its bars.
	paths := make([]vg.Path, len(b.Kinds))
	for i, item := range b.Items {
		paths[item.Kind] = append(paths[item.Kind], vg.Rectangle{Min: at(b.place(i)-half, 0), Max: at(b.place(i)+half, item.Value)}.Path()...)
	}
	for kind, path := range paths {
		c.SetColor(Color(kind))
		c.Fill(path)
	}
	c.StrokeLines(draw.LineStyle{Color: color.Gray{Y: 60}, Width: 0.7}, []vg.Point{at(0.5, b.Rule), at(float64(len(b.Items))+0.5, b.Rule)})
	var earlier []float64
	for i, item := range b.Items {
		if !math.IsNaN(item.Earlier) && b.isNamed() {
			c.DrawGlyphNoClip(earlierMark, at(b.place(i), item.Earlier))
		} else if !math.IsNaN(item.Earlier) {
			earlier = append(earlier, item.Earlier)
		}
	}
	slices.Sort(earlier)
	curve := make([]vg.Point, len(earlier))
	for i, value := range earlier {
		curve[i] = at(float64(len(earlier)-i), value)
	}
	c.StrokeLines(earlierLine, curve)
}
