package backends_test

import (
	"strings"

	"bilc/backends"
	"bilc/models"
)

// A knownMIP is one that some solver gets wrong, or can't read, unless a rule of the writers or drivers is kept.
type knownMIP struct {
	name      string
	mip       models.MIP
	status    backends.Status
	objective float64
}

type columns = []models.Column

func continuous(name string, lower, upper, cost float64) models.Column {
	return models.Column{Name: name, Lower: lower, Upper: upper, Cost: cost}
}

func integer(name string, lower, upper, cost float64) models.Column {
	return models.Column{Name: name, Lower: lower, Upper: upper, Cost: cost, Integer: true}
}

// row takes a coefficient for each of the first columns.
func row(lower, upper float64, coefs ...float64) models.Row {
	r := models.Row{Lower: lower, Upper: upper}
	for j, coef := range coefs {
		if coef != 0 {
			r.Terms = append(r.Terms, models.Term{Var: j, Coef: coef})
		}
	}
	return r
}

func minimise(offset float64, c columns, rows ...models.Row) models.MIP {
	return models.MIP{Offset: offset, Columns: c, Rows: rows}
}

func maximise(offset float64, c columns, rows ...models.Row) models.MIP {
	return models.MIP{Sense: models.Maximize, Offset: offset, Columns: c, Rows: rows}
}

func awkwardNames() []string {
	return append(strings.Fields(`x[a,1] x(a,1) x[a-1] x[a_1] x[a/1] x[a_1]_2 1st .dot $x (x) café cafe 日本 中国 e1 E2 e inflow INF nancy
		min MAX st s.t. st. subject to such that bounds bound free gen generals int bin binaries semi sos end End
		name NAME objsense rows columns RHS ranges ENDATA MARKER 'MARKER' indicators max[1] free[a] bin[2] st[1] sos1
		obj _const _rhs _bnd _m1 _m2 _none x1 r1 x2 a:b a\b *x a<=b`),
		"", "", "prime time", "two\nlines", strings.Repeat("long", 80), strings.Repeat("long", 80)+"er")
}

// everyName has a column and a row of each awkward name. Column k is worth k+1, and its row holds it to 1.
func everyName() knownMIP {
	c := knownMIP{name: "awkward names and long lines", mip: maximise(0, nil, models.Row{Lower: -inf, Upper: 1000}), status: backends.Optimal}
	c.mip.Name, c.mip.Comment = "café au lait", []string{"naïve\nEnd\r\nENDATA " + strings.Repeat("wide", 200)}
	for k, name := range awkwardNames() {
		c.mip.AddColumn(models.Column{Name: name, Upper: 5, Cost: float64(k + 1), Integer: k%2 == 0})
		c.mip.AddRow(models.Row{Name: name, Lower: -inf, Upper: 1, Terms: []models.Term{{Var: k, Coef: 1}}})
		c.mip.Rows[0].Terms = append(c.mip.Rows[0].Terms, models.Term{Var: k, Coef: 1.0 / 3})
		c.objective += float64(k + 1)
	}
	return c
}

func knownMIPs() []knownMIP {
	const optimal, infeasible, unbounded = backends.Optimal, backends.Infeasible, backends.Unbounded
	x, n := continuous("x", 0, inf, 1), integer("n", 0, inf, 1)
	return []knownMIP{
		everyName(),
		{"an LP, minimised with a constant", minimise(10, columns{x}, row(3, inf, 2)), optimal, 11.5},
		{"a MIP, maximised with a constant", maximise(-10, columns{n, x}, row(-inf, 7.5, 1, 2)), optimal, -2.75},
		{"an integer with no upper bound is not binary", maximise(0, columns{integer("n", 2, inf, 1)}, row(-inf, 9.5, 1)), optimal, 9},
		{"integers with no lower bound", minimise(0, columns{integer("n", -inf, 4, 1), integer("m", -inf, inf, 1)}, row(-6.5, inf, 1), row(-2.5, inf, 0, 1)), optimal, -8},
		{"negative upper bounds", maximise(0, columns{continuous("x", -inf, -2, 1), continuous("y", -5, -3, -1)}, row(-99, inf, 1, 1)), optimal, 3},
		{"fractional bounds on an integer", maximise(0, columns{integer("n", 0.5, 7.5, 1), integer("m", 0.5, 7.5, -1)}, row(0, inf, 1, 1)), optimal, 6},
		{"binaries, fixed and free columns", minimise(0, columns{integer("b", 0, 1, -3), continuous("f", 2, 2, 1), continuous("z", -inf, inf, 1)}, row(-4, -4, 0, 1, 1)), optimal, -7},
		{"ranged and free rows", maximise(0, columns{x, continuous("y", 0, inf, -1)}, row(2, 5, 1), row(2, 5, 0, 1), row(-inf, inf, 1, 1)), optimal, 3},
		{"no objective, and an empty row", minimise(0, columns{integer("n", 0, 3, 0)}, row(1, inf, 1), row(-1, 1)), optimal, 0},
		{"no rows", maximise(0, columns{integer("n", 0, 3, 2)}), optimal, 6},
		{"no columns", maximise(4, nil), optimal, 4},
		{"nothing at all", minimise(0, nil), optimal, 0},
		{"unused columns", minimise(0, columns{x, integer("idle", 1, 3, 0), continuous("spare", 1, 3, 0)}, row(2, inf, 1)), optimal, 2},
		{"seventeen digits", maximise(0, columns{continuous("x", 0, inf, 1.0/3), integer("n", 0, 1, 1e7)}, row(-inf, 1000, 1.0/7)), optimal, 1e7 + 7000.0/3},
		{"an infeasible LP", minimise(0, columns{x, x}, row(3, inf, 1, 1), row(-inf, 2, 1, 1)), infeasible, 0},
		{"infeasible only in integers", minimise(0, columns{integer("n", 0, 9, 1), integer("m", 0, 9, 1)}, row(3, 3, 2, -2)), infeasible, 0},
		{"infeasible with an unbounded objective", maximise(0, columns{n, x, x}, row(3, inf, 0, 1, -1), row(-inf, 2, 0, 1, -1)), infeasible, 0},
		{"crossed bounds", minimise(0, columns{continuous("x", 3, 2, 1)}), infeasible, 0},
		{"no integer between the bounds", minimise(0, columns{integer("n", 0.2, 0.8, 1)}), infeasible, 0},
		{"a crossed row", minimise(0, columns{x}, row(3, 2, 1)), infeasible, 0},
		{"a false empty row", minimise(0, columns{x}, row(1, inf)), infeasible, 0},
		{"an unbounded LP", maximise(0, columns{x, x}, row(-inf, 1, 1, -1)), unbounded, 0},
		{"an unbounded MIP", maximise(0, columns{n, x}, row(-inf, 1, 1, -1)), unbounded, 0},
		{"unbounded in a column of no row", maximise(0, columns{continuous("x", -2, 4, 9), continuous("y", 0, 6, -1), continuous("z", -3, 30, 6), x}, row(11, 14, 3, 4, -1)), unbounded, 0},
	}
}
