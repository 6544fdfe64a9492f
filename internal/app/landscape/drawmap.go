package landscape

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/render/chart"
	"bilc/internal/render/summary"
)

const (
	mostListed = 12 // regions that are numbered and explained
	keyWidth   = 92 // characters of a line in the key
	fewAnswers = 3  // with more followers than this, the key gives only the answers that differ from region 1's
)

var brokenFill = color.Gray{Y: 226}

// DrawMap gives the map as SVG. The label says what the slice's point is, such as "optimum".
func (s *Slice) DrawMap(m *Map, label string) []byte {
	p := s.newPlot("Where followers' answers stay the same", s.axisLabel(m.Y), m.X)
	p.Y.Tick.Marker = chart.Ticks{Step: s.variable(m.Y).Step}
	painter := &painter{m}
	p.Add(painter)
	var samples []Sample
	broken, covered := false, 0.0
	for _, r := range m.Regions {
		broken = broken || totalArea(r.Kept) < (1-numeric.Unseen)*totalArea(r.Parts)
		samples, covered = append(samples, r.Best), covered+totalArea(r.Parts)
	}
	s.markBoth(p, label, samples, m.X, m.Y)
	for i, r := range m.Regions[:min(len(m.Regions), mostListed)] {
		p.Legend.Add(s.describe(m, r), swatch{painter.fill(i), strconv.Itoa(i + 1)})
	}
	if more := len(m.Regions) - mostListed; more > 0 {
		p.Legend.Add(fmt.Sprintf("and %d more regions, none better for the leader", more))
	}
	if broken {
		p.Legend.Add(brokenLabel, swatch{fill: brokenFill})
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = m.X.Lower, m.X.Upper, m.Y.Lower, m.Y.Upper
	if m.Sampled {
		xStep, yStep := s.variable(m.X).Step/2, s.variable(m.Y).Step/2
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = p.X.Min-xStep, p.X.Max+xStep, p.Y.Min-yStep, p.Y.Max+yStep
	}
	if covered < (1-numeric.Unseen)*(p.X.Max-p.X.Min)*(p.Y.Max-p.Y.Min) {
		p.Legend.Add(blankLabel)
	}
	return chart.SVGWithKey(p, 480, 380)
}

func totalArea(parts []polygon) float64 { return floats.Sum(list.Map(parts, polygon.area)) }

// describe is a region's line in the key.
func (s *Slice) describe(m *Map, r *Region) string {
	b, followers := s.oracle.Program, s.followersOf(m.X, m.Y)
	var answers []string
	brief := len(followers) > fewAnswers && r != m.Regions[0]
	for i, f := range followers {
		name := summary.Phrase(b.Followers[f].Label)
		if index := b.Followers[f].Label.Index; len(index) > 0 && b.Followers[followers[0]].Label.Decl == b.Followers[followers[len(followers)-1]].Label.Decl {
			name = strings.Join(index, ",")
		}
		varies := slices.ContainsFunc(m.Regions, func(other *Region) bool { return other.Answers[i] != r.Answers[i] })
		if brief && r.Answers[i] != m.Regions[0].Answers[i] || !brief && (varies || len(followers) <= fewAnswers) {
			answers = append(answers, summary.Printable(name)+": "+r.Answers[i])
		}
	}
	line := strings.Join(answers, ";  ")
	if brief {
		line = "as 1, but " + line
	}
	if r.Best.Kept {
		line = fmt.Sprintf("%s %s at best.  %s", s.objectiveName(), amount(r.Best.Objective, s.objective()), line)
	}
	if runes := []rune(line); len(runes) > keyWidth {
		return string(runes[:keyWidth-1]) + "…"
	}
	return line
}

// A painter draws a map's regions, darker where the leader can do better.
type painter struct{ *Map }

func (p *painter) fill(region int) color.Color {
	if !p.Regions[region].Best.Kept {
		return brokenFill
	}
	best, worst := p.Regions[0].Best.Objective, 0.0
	for _, r := range p.Regions {
		if r.Best.Kept {
			worst = r.Best.Objective
		}
	}
	share := 0.6
	if best != worst {
		share = (p.Regions[region].Best.Objective - worst) / (best - worst)
	}
	mix := func(light, dark float64) uint8 { return uint8(light + share*(dark-light)) }
	return color.NRGBA{mix(226, 84), mix(240, 160), mix(250, 214), 255}
}

// Plot implements plot.Plotter.
func (p *painter) Plot(c draw.Canvas, plt *plot.Plot) {
	toX, toY := plt.Transforms(&c)
	place := func(q xy) vg.Point { return vg.Point{X: toX(q.X), Y: toY(q.Y)} }
	// All parts go in one path, so that no seam shows between them.
	paint := func(parts []polygon, fill color.Color) {
		var path vg.Path
		for _, part := range parts {
			path.Move(place(part[0]))
			for _, vertex := range part[1:] {
				path.Line(place(vertex))
			}
			path.Close()
		}
		c.SetColor(fill)
		c.Fill(path)
	}
	for i, r := range p.Regions {
		paint(r.Parts, brokenFill)
		paint(r.Kept, p.fill(i))
	}
	for _, r := range p.Regions {
		for _, edge := range outline(r.Parts) {
			c.StrokeLines(draw.LineStyle{Color: color.White, Width: 1}, []vg.Point{place(edge[0]), place(edge[1])})
		}
	}
	for i, r := range p.Regions[:min(len(p.Regions), mostListed)] {
		c.FillText(numberStyle(), place(middle(r.Parts)), strconv.Itoa(i+1))
	}
}

// outline lists the edges that no two parts share.
func outline(parts []polygon) [][2]xy {
	var edges [][2]xy
	seen := map[[2]xy]bool{}
	for _, part := range parts {
		for i, vertex := range part {
			edge := [2]xy{vertex, part[(i+1)%len(part)]}
			edges, seen[edge] = append(edges, edge), true
		}
	}
	return slices.DeleteFunc(edges, func(edge [2]xy) bool { return seen[[2]xy{edge[1], edge[0]}] })
}

// middle is the centre of the part that lies nearest to the centre of them all.
func middle(parts []polygon) xy {
	var mean, nearest xy
	total, least := totalArea(parts), math.Inf(1)
	for _, part := range parts {
		area, centre := part.measure()
		mean.X, mean.Y = mean.X+centre.X*area/total, mean.Y+centre.Y*area/total
	}
	for _, part := range parts {
		if _, centre := part.measure(); math.Hypot(centre.X-mean.X, centre.Y-mean.Y) < least {
			nearest, least = centre, math.Hypot(centre.X-mean.X, centre.Y-mean.Y)
		}
	}
	return nearest
}

func numberStyle() text.Style {
	style := text.Style{Color: color.Black, XAlign: text.XCenter, YAlign: -0.36, Handler: plot.DefaultTextHandler}
	chart.Style(&style, 9)
	return style
}

// A swatch is a region's colour and number in the key.
type swatch struct {
	fill   color.Color
	number string
}

// Thumbnail implements plot.Thumbnailer.
func (s swatch) Thumbnail(c *draw.Canvas) {
	area := draw.Crop(*c, 0, 0, -2, 2)
	c.SetColor(s.fill)
	c.Fill(area.Path())
	c.FillText(numberStyle(), c.Center(), s.number)
}
