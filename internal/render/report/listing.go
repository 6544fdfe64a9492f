package report

import (
	"math"
	"slices"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/internal/render/summary"
	"bilc/models"
)

// A listing sets figures side by side, now and before, for things that are indexed alike.
type listing struct {
	sets     []string
	indices  [][]string
	figures  []*figure
	grouping *models.Grouping
}

// A figure is one quantity of each of a listing's things. Its values are NaN where there are none.
type figure struct {
	decl        *models.Decl
	heading     string
	now, before []float64 // before is nil if there is no start
	isPrice     bool
	isDecision  bool
	adds        bool // it has a total
	// sense is 1 if less is better for the leader, -1 if more is, and otherwise 0.
	sense float64
}

func (r *Facts) newFigure(decl *models.Decl, rows int) *figure {
	f := &figure{decl: decl, heading: summary.Word(decl), now: slices.Repeat([]float64{math.NaN()}, rows)}
	if r.Start != nil {
		f.before = slices.Clone(f.now)
	}
	return f
}

// over sums the rows that have both values, so that the two compare.
func (f *figure) over(rows []int) (now, before float64) {
	if len(rows) == 1 && f.before != nil {
		return f.now[rows[0]], f.before[rows[0]]
	}
	hasBefore := slices.ContainsFunc(rows, func(i int) bool { return f.before != nil && !math.IsNaN(f.before[i]) })
	rows = slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return math.IsNaN(f.now[i]) || hasBefore && f.isPrice && math.IsNaN(f.before[i]) })
	sum := func(values []float64) (total float64) {
		if values == nil || len(rows) == 0 {
			return math.NaN()
		}
		for _, i := range rows {
			total = numeric.Add(total, values[i])
		}
		return total
	}
	return sum(f.now), sum(f.before)
}

func (f *figure) hasBefore() bool { return slices.ContainsFunc(f.before, numeric.IsFinite) }

func (l *listing) isZero(row int) bool {
	return !slices.ContainsFunc(l.figures, func(f *figure) bool {
		return math.Abs(f.now[row]) > 0 || f.before != nil && math.Abs(f.before[row]) > 0
	})
}

func (l *listing) groupOf(row int) string { return l.grouping.Of[l.indices[row][l.grouping.Subscript]] }

func (l *listing) name(row int) string { return strings.Join(l.indices[row], ", ") }

// spans lists the things that each row of its table stands for: one each, and all for the total.
func (l *listing) spans() [][]int {
	spans := make([][]int, len(l.indices)+1)
	for i := range l.indices {
		spans[i], spans[len(l.indices)] = []int{i}, append(spans[len(l.indices)], i)
	}
	return spans
}

// newTable has a row for each thing, and perhaps a total.
func (r *Facts) newTable(l *listing) *table {
	t := newTable(len(l.indices))
	if len(l.sets) > 0 && len(l.indices) > 1 && slices.ContainsFunc(l.figures, func(f *figure) bool { return f.adds }) {
		t.Total = []cell{}
	}
	for k := range l.indices[0] {
		heading := "name"
		if k < len(l.sets) {
			heading = summary.WordFor(r.Program, l.sets[k])
		}
		t.addColumn(column{Heading: heading}, func(row int) cell {
			if row < len(l.indices) {
				return cell{Text: l.indices[row][k]}
			} else if k == 0 {
				return cell{Text: "Total"}
			}
			return cell{}
		})
	}
	if l.grouping != nil {
		t.addColumn(column{Heading: summary.WordFor(r.Program, l.grouping.Param), Help: groupHelp}, func(row int) cell {
			if row == len(l.indices) {
				return cell{}
			}
			return cell{Text: l.groupOf(row), Tone: quiet}
		})
	}
	t.foldZeros(l.isZero)
	return t
}

// subtotals is nil unless the listing has groups. They come in the order of their first things.
func (r *Facts) subtotals(l *listing) *table {
	if l.grouping == nil {
		return nil
	}
	var names []string
	var spans [][]int
	var all []int
	position := map[string]int{}
	for i := range l.indices {
		name := l.groupOf(i)
		if _, seen := position[name]; !seen {
			position[name], names, spans = len(names), append(names, name), append(spans, nil)
		}
		spans[position[name]], all = append(spans[position[name]], i), append(all, i)
	}
	t, heading := newTable(len(names)), summary.WordFor(r.Program, l.grouping.Param)
	t.Caption, t.Total, t.Plain = "By "+heading, []cell{}, true
	names, spans = append(names, "Total"), append(spans, all)
	t.addColumn(column{Heading: heading}, func(row int) cell { return cell{Text: names[row]} })
	t.addColumn(column{Heading: "count", Numeric: true}, func(row int) cell { return numberCell(float64(len(spans[row])), exact).in(quiet) })
	for _, f := range l.figures {
		if f.adds || f.isPrice {
			f.addTo(t, spans, true)
		}
	}
	return t
}

// addTo adds the figure's columns: before, now and the change. A price has an average where others have a sum.
func (f *figure) addTo(t *table, spans [][]int, grouped bool) {
	heading, format := f.heading, brief
	if grouped && f.isPrice {
		heading = "average " + heading
	} else if f.isDecision {
		format = exact // a price that is rounded up may lose its sale
	}
	add := func(c column, cellOf func(now, before float64) cell) {
		t.addColumn(c, func(row int) cell {
			now, before := f.over(spans[row])
			switch isTotal := row == len(t.Rows); {
			case isTotal && !f.adds && !grouped:
				return cell{}
			case grouped && f.isPrice:
				count := float64(len(slices.DeleteFunc(slices.Clone(spans[row]), func(i int) bool {
					return math.IsNaN(f.now[i]) || !math.IsNaN(before) && math.IsNaN(f.before[i])
				})))
				now, before = now/count, before/count
			}
			return cellOf(now, before)
		})
	}
	nowCell := func(now, _ float64) cell {
		if f.isDecision {
			return numberCell(now, format).in("strong")
		}
		return numberCell(now, format)
	}
	unit := f.decl.Caption.Unit
	if !f.hasBefore() {
		add(column{Heading: summary.WithUnit(heading, unit), Numeric: true}, nowCell)
		return
	}
	add(column{summary.WithUnit(heading+" before", unit), "in the start", true}, func(_, before float64) cell { return numberCell(before, brief).in("before") })
	add(column{Heading: summary.WithUnit(heading+" now", unit), Numeric: true}, nowCell)
	toned := func(cellOf func(now, before float64) cell) func(now, before float64) cell {
		return func(now, before float64) cell {
			return cellOf(now, before).in(toneOf(f.sense * difference(now, before)))
		}
	}
	if f.sense != 0 || !f.isPrice && f.isDecision {
		add(column{"change", "in " + heading, true}, toned(changeCell))
	}
	if f.sense != 0 || f.isDecision || f.decl.Kind == models.DeclObjective {
		add(column{"change (%)", "in " + heading, true}, toned(percentCell))
	}
}

// toneOf is that of a rise in what the leader minimises.
func toneOf(rise float64) string {
	switch {
	case rise < 0:
		return good
	case rise > 0:
		return bad
	}
	return ""
}
