package landscape

import (
	"math"

	"gonum.org/v1/plot/plotter"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/models"
)

type xy = plotter.XY

// A polygon is convex, with its vertices in order.
type polygon []xy

// A plane is the function Const + X x + Y y.
type plane struct{ Const, X, Y float64 }

func (p plane) at(q xy) float64 { return p.Const + p.X*q.X + p.Y*q.Y }

func (p plane) magnitude(q xy) float64 {
	return math.Abs(p.Const) + math.Abs(p.X*q.X) + math.Abs(p.Y*q.Y)
}

func (p plane) minus(q plane) plane { return plane{p.Const - q.Const, p.X - q.X, p.Y - q.Y} }

// planeOf is an expression as the axes' variables move, and all others stay at the point.
func planeOf(e models.Expr, point []float64, axes []Axis) plane {
	p := plane{Const: e.Const}
	add := func(v int, coef float64) {
		switch {
		case v == axes[0].Variable:
			p.X += coef
		case len(axes) > 1 && v == axes[1].Variable:
			p.Y += coef
		default:
			p.Const += coef * point[v]
		}
	}
	for _, t := range e.Terms {
		add(t.Var, t.Coef)
	}
	for _, product := range e.Products {
		add(product.Leader, product.Coef*point[product.Follower])
	}
	return p
}

func rectangle(left, right, bottom, top float64) polygon {
	return polygon{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}
}

// below is the part where the plane is at most 0 (Sutherland and Hodgman).
func (p polygon) below(limit plane) polygon {
	var part polygon
	for i, a := range p {
		b := p[(i+1)%len(p)]
		here, there := limit.at(a), limit.at(b)
		if here <= 0 {
			part = append(part, a)
		}
		if here < 0 && there > 0 || here > 0 && there < 0 {
			share := here / (here - there)
			part = append(part, xy{X: a.X + share*(b.X-a.X), Y: a.Y + share*(b.Y-a.Y)})
		}
	}
	return part
}

// onSteps lists places on the variables' steps, among which a plane has its least and its greatest
// value in the polygon. With no steps, they are its vertices.
func (p polygon) onSteps(xStep, yStep float64) polygon {
	const mostColumns = 4000
	switch {
	case xStep == 0 && yStep == 0 || len(p) == 0:
		return p
	case xStep == 0:
		return p.transposed().onSteps(yStep, 0).transposed()
	}
	left, right, _, _ := plotter.XYRange(plotter.XYs(p))
	left, right = numeric.Ceil(left, xStep), numeric.Floor(right, xStep)
	var places polygon
	columns := min(math.Round((right-left)/xStep), mostColumns)
	for i := 0.0; i <= columns; i++ {
		x := numeric.Round(left+(right-left)*i/max(columns, 1), xStep)
		margin := numeric.Tidy * math.Max(math.Abs(x), xStep)
		_, _, bottom, top := plotter.XYRange(plotter.XYs(p.below(plane{-x - margin, 1, 0}).below(plane{x - margin, -1, 0})))
		bottom, top = numeric.Ceil(bottom, yStep), numeric.Floor(top, yStep)
		if bottom <= top {
			places = append(places, xy{X: x, Y: bottom}, xy{X: x, Y: top})
		}
	}
	return places
}

func (p polygon) transposed() polygon {
	return list.Map(p, func(vertex xy) xy { return xy{X: vertex.Y, Y: vertex.X} })
}

// measure gives the area and the centre of mass.
func (p polygon) measure() (area float64, centre xy) {
	for i := 2; i < len(p); i++ {
		a, b, c := p[0], p[i-1], p[i]
		triangle := math.Abs((b.X-a.X)*(c.Y-a.Y)-(c.X-a.X)*(b.Y-a.Y)) / 2
		area += triangle
		centre.X += triangle * (a.X + b.X + c.X) / 3
		centre.Y += triangle * (a.Y + b.Y + c.Y) / 3
	}
	return area, xy{X: centre.X / area, Y: centre.Y / area}
}

func (p polygon) area() float64 {
	area, _ := p.measure()
	return area
}
