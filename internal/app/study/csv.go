package study

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"

	"bilc/internal/base/numeric"
	"bilc/internal/format/sheet"
)

// A column of runs.csv. Scripts read these, so one may be added but never changed.
type column struct {
	heading string
	cell    func(outcome) sheet.Cell
}

func textColumn(heading string, text func(outcome) string) column {
	return column{heading, func(o outcome) sheet.Cell {
		if text(o) == "" {
			return sheet.Cell{}
		}
		return sheet.TextCell(text(o))
	}}
}

func numberColumn(heading string, q quantity) column {
	return column{heading, func(o outcome) sheet.Cell { return sheet.NumberCell(q(o)) }}
}

func limitColumn(heading string, limit func(method) float64) column {
	return numberColumn(heading, func(o outcome) float64 { return cmp.Or(limit(o.method), math.NaN()) })
}

func settingColumns() []column {
	return []column{
		textColumn("experiment", func(o outcome) string { return o.input.experiment.name }),
		textColumn("instance", func(o outcome) string { return o.input.instance.name }),
		{"seed", func(o outcome) sheet.Cell {
			if !o.input.generated {
				return sheet.Cell{}
			}
			return sheet.MemberCell(strconv.FormatInt(o.input.seed, 10))
		}},
		textColumn("method", func(o outcome) string { return o.method.label }),
		textColumn("algorithm", func(o outcome) string { return o.method.algorithm }),
		limitColumn("time_limit", func(m method) float64 { return m.timeLimit }),
		limitColumn("cpu_limit", func(m method) float64 { return m.cpuLimit }),
		numberColumn("threads", func(o outcome) float64 { return float64(o.method.threads) }),
	}
}

func resultColumns() []column {
	made := func(file string) string {
		if file == "" {
			return ""
		}
		return dataFolder + "/" + file
	}
	return []column{
		textColumn("status", func(o outcome) string { return string(o.status()) }),
		numberColumn("objective", objective),
		numberColumn("bound", func(o outcome) float64 { return float64(o.Bound) }),
		numberColumn("gap", gap),
		numberColumn("worst_case", worstCase),
		textColumn("algorithm_used", func(o outcome) string { return o.Stats.Algorithm }),
		textColumn("solver", func(o outcome) string { return cmp.Or(o.Stats.Solver, o.method.solver) }),
		numberColumn("iterations", unlessFailed(rounds)),
		numberColumn("cuts", unlessFailed(cuts)),
		numberColumn("seconds", seconds),
		numberColumn("cpu_seconds", cpuSeconds),
		textColumn("result_file", func(o outcome) string { return o.run.file() }),
		textColumn("market_file", func(o outcome) string { return made(o.input.marketFile()) }),
		textColumn("scale_file", func(o outcome) string { return made(o.input.scaleFile()) }),
		textColumn("message", func(o outcome) string { return cmp.Or(o.Run.Error, o.Reason) }),
	}
}

// sweepColumn is empty for the experiments that have no such sweep.
func sweepColumn(heading string) column {
	return column{heading, func(o outcome) sheet.Cell {
		i := slices.IndexFunc(o.input.sweeps, func(s sweep) bool { return s.heading() == heading })
		if i < 0 {
			return sheet.Cell{}
		}
		value := o.input.valuesOf(o.input.variant)[i]
		if x, err := strconv.ParseFloat(value, 64); err == nil && numeric.IsFinite(x) && decimal(x) == value {
			return sheet.NumberCell(x)
		}
		return sheet.TextCell(value)
	}}
}

func trackColumn(name string) column {
	return numberColumn(name, func(o outcome) float64 {
		if k := slices.Index(o.input.track, name); k >= 0 {
			return o.values[k]
		}
		return math.NaN()
	})
}

// columns puts the plans' own names between the fixed ones, and marks any that would repeat.
func columns(parts []results) []column {
	before, after := settingColumns(), resultColumns()
	var swept, tracked []string
	for _, p := range parts {
		for _, s := range p.sweeps {
			swept = appendNew(swept, s.heading())
		}
		tracked = appendNew(tracked, p.track...)
	}
	unique := func(c column) column {
		for slices.ContainsFunc(slices.Concat(before, after), func(other column) bool { return other.heading == c.heading }) {
			c.heading += "_value"
		}
		return c
	}
	for _, heading := range swept {
		before = append(before, unique(sweepColumn(heading)))
	}
	for _, name := range tracked {
		after = append(after, unique(trackColumn(name)))
	}
	if slices.ContainsFunc(parts, func(p results) bool { return p.fix != nil }) {
		after = append(after, unique(numberColumn("as_demanded", func(o outcome) float64 {
			if o.AsDemanded == nil {
				return math.NaN()
			}
			return earned(o)
		})))
	}
	return append(before, after...)
}

func appendNew(list []string, words ...string) []string {
	for _, word := range words {
		if !slices.Contains(list, word) {
			list = append(list, word)
		}
	}
	return list
}

// writeRuns gives a run one row for each experiment that has it.
func writeRuns(w io.Writer, parts []results) error {
	columns := columns(parts)
	row := func(cell func(column) sheet.Cell) []sheet.Cell {
		cells := make([]sheet.Cell, len(columns))
		for i, c := range columns {
			cells[i] = cell(c)
		}
		return cells
	}
	grid := sheet.Grid{Rows: [][]sheet.Cell{row(func(c column) sheet.Cell { return sheet.TextCell(c.heading) })}}
	for _, p := range parts {
		for _, o := range p.all() {
			grid.Rows = append(grid.Rows, row(func(c column) sheet.Cell { return c.cell(o) }))
		}
	}
	_, err := w.Write(grid.CSV())
	return err
}
