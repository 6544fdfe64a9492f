package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// A Formula says how a cell's value came about.
type Formula uint8

// The kinds of formula.
const (
	Typed      Formula = iota // none
	Computed                  // any other
	UsesTotal                 // it starts from a total of its own column, as a remainder or a rate of growth does
	SumsColumn                // it sums up other cells of its own column, as a total or an average does
	SumsRow                   // or of its own row
)

// longestFormula is the spreadsheets' own limit.
const longestFormula = 8192

// The parts of a formula, in upper case. A reference's first group is there if it is to another sheet,
// and its third if it starts a range, whose end may be computed: B2:INDEX(B:B, ROW() - 1).
var formulaParts = sync.OnceValue(func() (parts struct{ text, aggregate, reference, addition, remainder, tableColumn, name *regexp.Regexp }) {
	parts.text = regexp.MustCompile(`"[^"]*"|'[^']*'`)
	parts.aggregate = regexp.MustCompile(`\b((SUM|AVERAGE|MIN|MAX|COUNT)(A|IFS?|PRODUCT|SQ|BLANK)?|SUBTOTAL|AGGREGATE|MEDIAN|LARGE|SMALL|` +
		`(GEO|HAR|TRIM)MEAN|(STDEV|VAR|MODE|PERCENTILE|QUARTILE)[.A-Z]*)\(`)
	parts.reference = regexp.MustCompile(`(!)?\b([A-Z]{1,3}\d+)\b(:([A-Z]{1,3}\d+)?)?`)
	parts.remainder = regexp.MustCompile(`^[^(]+- *SUM\(`)
	parts.addition = regexp.MustCompile(`^[+(]*[A-Z]+\d+(\+[A-Z]+\d+)+\)?(/\d+)?$`)
	parts.tableColumn = regexp.MustCompile(`\[([^\[\]]+)\]`)
	parts.name = regexp.MustCompile(`[\pL_][\pL\d_.]*[!(]?`)
	return parts
})

// classify reads the formula of the cell at hand.
func (r *sheetReader) classify(formula string) Formula {
	parts := formulaParts()
	formula = strings.ReplaceAll(strings.ToUpper(formula), "$", "")
	aggregates := strings.Contains(formula, "(") && parts.aggregate.MatchString(formula)
	sums := aggregates || parts.addition.MatchString(strings.ReplaceAll(formula, " ", ""))
	if !sums && len(r.totals) == 0 {
		return Computed
	}
	name := parts.tableColumn.FindStringSubmatch(formula)
	if sums && name != nil && !strings.Contains(formula, "#THIS ROW") && r.isHeading(name[1]) {
		return SumsColumn // SUBTOTAL(109, Shops[need])
	}
	if len(r.ranges) > 0 && len(formula) <= longestFormula {
		formula = parts.name.ReplaceAllStringFunc(formula, func(name string) string {
			return cmp.Or(strings.ReplaceAll(r.ranges[name], "$", ""), name)
		})
	}
	var inColumn, inRow int
	usesTotal := false
	own := strings.NewReplacer("'"+strings.ToUpper(r.table.Source.Sheet)+"'!", "", strings.ToUpper(r.table.Source.Sheet)+"!", "")
	for _, match := range parts.reference.FindAllStringSubmatch(parts.text.ReplaceAllString(own.Replace(formula), ""), -1) {
		from, to := parsePosition(match[2]), parsePosition(cmp.Or(match[4], match[2]))
		weight := 1
		if match[3] != "" || strings.HasSuffix(formula, "SUM("+match[2]+")") || strings.HasSuffix(formula, "(9,"+match[2]+")") {
			weight = 2 // a range, however short
		}
		hasLine, hasColumn := from.line <= r.line && r.line <= to.line, from.column <= r.column && r.column <= to.column
		switch {
		case match[1] != "":
		case hasColumn && !hasLine:
			inColumn, usesTotal = inColumn+weight, usesTotal || r.totals[from]
		case from.line == r.line && to.line == r.line:
			inRow += weight
		}
	}
	switch {
	case inColumn >= 2 && parts.remainder.MatchString(formula):
		return UsesTotal
	case inColumn >= 2 && sums:
		return SumsColumn
	case inRow >= 2 && sums:
		return SumsRow
	case usesTotal:
		return UsesTotal
	}
	return Computed
}

// isHeading reports whether the text stands near the top of the column at hand.
func (r *sheetReader) isHeading(text string) bool {
	const nearTheTop = 100
	rows := r.table.Rows[:min(len(r.table.Rows), nearTheTop)]
	return slices.ContainsFunc(rows, func(row Row) bool { return strings.EqualFold(row.At(r.column).Text, text) })
}

// endFormula classifies a formula. Of cells that share one, only the first has its text.
func (r *sheetReader) endFormula(text string) {
	if text == "" {
		r.formula = max(Computed, r.shared[r.sharedID])
	} else {
		r.formula = r.classify(text)
	}
	if r.sharedID != "" && r.formula != Computed {
		r.shared[r.sharedID] = r.formula
	}
	if r.formula == SumsColumn {
		r.totals[position{r.line, r.column}] = true
	}
}
