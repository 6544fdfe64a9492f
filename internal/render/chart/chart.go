// Package chart gives bilc's plots one look, and turns them into SVG.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// New returns an empty plot with a light grid. Titles and labels are plain text.
func New(title, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	p.Title.Padding = 8
	Style(&p.Title.TextStyle, 12)
	Style(&p.Legend.TextStyle, 9)
	p.Legend.Top = true
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		Style(&axis.Label.TextStyle, 10)
		Style(&axis.Tick.Label, 9)
		axis.Label.Padding = 4
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 232}, color.Gray{Y: 232}
	p.Add(grid)
	return p
}

// Style sets text in the charts' typeface, at a size in points.
func Style(style *text.Style, size vg.Length) {
	style.Font.Typeface, style.Font.Variant, style.Font.Size = "Liberation", "Sans", size
}

// Color is the colour of the i-th series, from Okabe and Ito's palette for colour-blind readers.
func Color(i int) color.NRGBA {
	palette := [...]color.NRGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	return palette[i%len(palette)]
}

// SVG draws a plot at a size in points. The result is one svg element with its text escaped,
// which serves as a file and inside HTML alike.
func SVG(p *plot.Plot, width, height vg.Length) []byte { return render(width, height, p.Draw) }

// SVGWithKey is SVG with the legend below the plot, where it hides nothing. The picture grows to hold it.
func SVGWithKey(p *plot.Plot, width, height vg.Length) []byte {
	const gap = 10
	bare, key := *p, p.Legend
	bare.Legend = plot.NewLegend()
	size := key.Rectangle(draw.Canvas{}).Size()
	return render(max(width, size.X+2*margin), height+size.Y+gap, func(area draw.Canvas) {
		bare.Draw(draw.Crop(area, 0, -margin, size.Y+gap, 0))
		key.Draw(draw.Crop(area, 0, 0, 0, size.Y-area.Size().Y))
	})
}

const margin = 8

func render(width, height vg.Length, paint func(draw.Canvas)) []byte {
	canvas := &measuringCanvas{Canvas: vgsvg.New(width, height)}
	area := draw.New(canvas)
	area.SetColor(color.White)
	area.Fill(area.Path())
	paint(draw.Crop(area, margin, -margin, margin, -margin))
	var out bytes.Buffer
	_, _ = canvas.WriteTo(&out) // a buffer takes everything
	svg := out.Bytes()[max(0, bytes.Index(out.Bytes(), []byte("<svg"))):]
	// Arial has the same widths, and is found where Liberation isn't. Any other typeface is made to fit them.
	parts := bytes.Split(bytes.ReplaceAll(svg, []byte(`"font-family:Liberation Sans;`), []byte(`"font-family:Liberation Sans,Arial,sans-serif;`)), []byte("<text "))
	fitted := slices.Clip(parts[0])
	for i, part := range parts[1:] {
		fitted = fmt.Appendf(fitted, `<text textLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, canvas.widths[i], part)
	}
	return fitted
}

// A measuringCanvas notes the room that was left for each text.
type measuringCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *measuringCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}
