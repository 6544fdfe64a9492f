package mibs

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"bilc/internal/base/spell"
	"bilc/lang"
	"bilc/models"
)

// An mps is the content of an MPS file.
type mps struct {
	format   string // "MPS", or "LP" for what was made of such a file
	name     string
	sense    models.Sense
	constant float64
	// objective is the name of the objective's row, or else the heading ROWS.
	objective word
	columns   []column
	rows      []row // without the free rows, of which the objective is one
	// Each maps a name to an index. A free row maps to objectiveRow or spareRow.
	columnIndex, rowIndex map[string]int
	warnings              lang.Diagnostics
}

const (
	objectiveRow = -1
	spareRow     = -2
)

type column struct {
	name               word
	cost, lower, upper float64
	integer            bool
	bounded, hasLower  bool // BOUNDS has any entry for it; one that sets its lower bound
}

type row struct {
	name        word
	kind        string // L, G or E
	rhs, spread float64
	ranged      bool
	terms       []models.Term
}

// limits are the row's two sides.
func (r *row) limits() (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	ranged := r.ranged && !math.IsInf(r.rhs, 0)
	if ranged {
		lower, upper = r.rhs-math.Abs(r.spread), r.rhs+math.Abs(r.spread)
	}
	switch {
	case r.kind == "E" && !ranged:
		return r.rhs, r.rhs
	case r.kind == "L" || r.kind == "E" && r.spread < 0:
		return lower, r.rhs
	}
	return r.rhs, upper
}

// readMPS splits lines at white space. Only if that fails does it try the fixed columns, in which
// names may hold spaces. If both fail, the reading that got further has the better message.
func readMPS(source *lang.Source) (*mps, lang.Diagnostics) {
	content, faults := catch(func() *mps { return parseMPS(source, freeFields) })
	if faults == nil {
		return content, nil
	}
	content, fixedFaults := catch(func() *mps { return parseMPS(source, fixedFields) })
	if fixedFaults == nil || fixedFaults[0].Span.Line > faults[0].Span.Line {
		return content, fixedFaults
	}
	return nil, faults
}

// mostFields is one more than any line may hold.
const mostFields = 6

func freeFields(line word, fields []word) []word {
	for first, rest := line.cut(); first.text != "" && len(fields) < mostFields; first, rest = rest.cut() {
		fields = append(fields, first)
	}
	return fields
}

// fixedFields cuts a line at the columns of the original format. A line that has text between them is split freely.
func fixedFields(line word, fields []word) []word {
	text, end := line.text, 0
	for _, columns := range [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}, {len(text), len(text)}} {
		from, to := min(columns[0], len(text)), min(columns[1], len(text))
		if strings.TrimSpace(text[end:from]) != "" {
			return freeFields(line, fields[:0])
		}
		field := word{strings.TrimRightFunc(text[from:to], unicode.IsSpace), line.Place}
		field.Column += from
		if field.text != "" {
			fields = append(fields, field.trimLeft())
		}
		end = to
	}
	return fields
}

type mpsParser struct {
	mps
	section   string
	done      []string // the sections that have begun
	inMarkers bool
	// objectiveName is what OBJNAME asks for.
	objectiveName word
	// maximizeComment is where PuLP says that the objective is maximised.
	maximizeComment word
	// sets holds the name of the one set that each of RHS, RANGES and BOUNDS has.
	sets map[string]string
	// entries holds the line of each entry given, by column (or section) and row.
	entries map[[2]int]int
}

var pulpMaximize = regexp.MustCompile(`(?i)^\*\s*SENSE\s*:\s*MAX(IMI[SZ]E)?\s*$`)

func parseMPS(source *lang.Source, split func(word, []word) []word) *mps {
	p := &mpsParser{sets: map[string]string{}, entries: map[[2]int]int{}}
	p.format, p.columnIndex, p.rowIndex = "MPS", map[string]int{}, map[string]int{}
	var fields []word
	last := word{Place: lang.Place{Source: source}}
	nextLine := lineReader(source)
	for line, ok := nextLine(); ok; line, ok = nextLine() {
		if strings.HasPrefix(line.text, "*") && pulpMaximize.MatchString(line.text) {
			p.maximizeComment = line
		}
		if strings.HasPrefix(line.text, "*") || strings.TrimSpace(line.text) == "" {
			continue
		}
		last = line
		if !p.heading(line) {
			fields = split(line, fields[:0])
			p.data(fields)
		}
		if p.section == "ENDATA" {
			p.finish(line)
			return &p.mps
		}
	}
	panic(last.errorf("the file ends without ENDATA").WithHint("it may have been cut short"))
}

// heading begins a new section if the line is its heading.
func (p *mpsParser) heading(line word) bool {
	first, rest := line.cut()
	rest = rest.trimLeft()
	name := strings.ToUpper(first.text)
	switch name {
	case "NAME", "OBJSENSE", "OBJSENS", "OBJNAME":
		if rest.text != "" && slices.Contains(p.done, "ROWS") && (name == "NAME" || first.Column > 1) {
			return false
		}
	case "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA":
		if rest.text != "" {
			return false
		}
	case "SOS", "SETS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS", "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS":
		if first.Column > 1 {
			return false
		}
		panic(first.errorf("the section %s is not supported", first).WithHint("bilc reads linear rows and objectives, with integer or continuous columns"))
	default:
		return false
	}
	if slices.Contains(p.done, name) {
		panic(first.errorf("this is the second %s section", name))
	}
	p.section, p.done = name, append(p.done, name)
	switch {
	case name == "NAME":
		p.name = strings.TrimSpace(strings.TrimSuffix(" "+strings.TrimSpace(rest.text), " FREE"))
	case name == "ROWS":
		p.objective = first
	case rest.text != "":
		p.data(freeFields(rest, nil))
	}
	return true
}

func (p *mpsParser) data(fields []word) {
	first := fields[0]
	switch {
	case p.section == "OBJSENSE" || p.section == "OBJSENS":
		p.readSense(first)
	case p.section == "OBJNAME" && !slices.Contains(p.done, "ROWS"):
		p.objectiveName = first
	case p.section == "" || p.section == "NAME" || p.section == "OBJNAME":
		panic(first.errorf("expected the section ROWS, but found %s", first).WithHint("an MPS file has the sections NAME, ROWS, COLUMNS, RHS, BOUNDS and ENDATA"))
	case len(fields) == 1 && first.Column == 1:
		panic(first.errorf("%s is not a section of an MPS file", first))
	case p.section == "ROWS":
		p.readRow(fields)
	case p.section == "COLUMNS":
		p.readColumn(fields)
	case p.section == "BOUNDS":
		p.readBound(fields)
	default:
		p.readSides(fields)
	}
}

func parseSense(w word) models.Sense {
	switch strings.ToUpper(w.text) {
	case "MIN", "MINIMIZE", "MINIMISE":
		return models.Minimize
	case "MAX", "MAXIMIZE", "MAXIMISE":
		return models.Maximize
	}
	panic(w.errorf("expected MIN or MAX, but found %s", w))
}

func (p *mpsParser) readSense(w word) {
	p.sense = parseSense(w)
	if p.sense == models.Maximize {
		p.warnings = append(p.warnings, w.warnf("this objective is maximised, as the file says; MibS would minimise it"))
	}
}

func (p *mpsParser) readRow(fields []word) {
	kind := strings.ToUpper(fields[0].text)
	if len(fields) != 2 || !slices.Contains([]string{"N", "L", "G", "E"}, kind) {
		panic(fields[0].errorf("a line of ROWS holds one of N, L, G and E, and then a name"))
	}
	name := fields[1]
	if _, ok := p.rowIndex[name.text]; ok {
		panic(name.errorf("the row %s is declared twice", name))
	}
	switch {
	case kind != "N":
		p.rowIndex[name.text] = len(p.rows)
		if len(p.rows) == cap(p.rows) {
			name.needRoom(len(p.rows))
		}
		p.rows = append(p.rows, row{name: name, kind: kind})
	case !p.hasObjective() && (p.objectiveName.text == "" || p.objectiveName.text == name.text):
		p.rowIndex[name.text], p.objective = objectiveRow, name
	default:
		p.rowIndex[name.text] = spareRow
		p.warnings = append(p.warnings, name.warnf("the free row %s is not the objective, so it is dropped and no index counts it", name))
	}
}

func (m *mps) hasObjective() bool { return m.rowIndex[m.objective.text] == objectiveRow }

func (p *mpsParser) readColumn(fields []word) {
	if len(fields) == 3 && strings.EqualFold(fields[1].text, "'MARKER'") {
		p.readMarker(fields[2])
		return
	}
	name := fields[0]
	if len(fields) != 3 && len(fields) != 5 {
		panic(name.errorf("a line of COLUMNS holds a column, and then one or two pairs of a row and a number"))
	}
	j, known := p.columnIndex[name.text]
	if !known {
		j = len(p.columns)
		p.columnIndex[name.text] = j
		if len(p.columns) == cap(p.columns) {
			name.needRoom(len(p.columns))
		}
		p.columns = append(p.columns, column{name: name, upper: math.Inf(1), integer: p.inMarkers})
	}
	if p.columns[j].integer != p.inMarkers {
		panic(name.errorf("the column %s is both inside and outside the integer markers", name))
	}
	p.readPairs(j, fields[1:], func(i int, w word) {
		if i == objectiveRow {
			p.columns[j].cost = w.number()
		} else {
			p.rows[i].terms = append(p.rows[i].terms, models.Term{Var: j, Coef: w.number()})
		}
	})
}

func (p *mpsParser) readMarker(kind word) {
	expected := "'INTORG'"
	if p.inMarkers {
		expected = "'INTEND'"
	}
	if !strings.EqualFold(kind.text, expected) {
		panic(kind.errorf("expected the marker %s, but found %s", expected, kind))
	}
	p.inMarkers = !p.inMarkers
}

// readPairs hands each row and its number to store. The owner is a column, or negative for a section.
func (p *mpsParser) readPairs(owner int, fields []word, store func(row int, number word)) {
	for pair := range slices.Chunk(fields, 2) {
		i, known := p.rowIndex[pair[0].text]
		if !known {
			panic(p.unknownName("row", pair[0], p.rowIndex))
		}
		if i == spareRow {
			continue
		}
		if line, repeated := p.entries[[2]int{owner, i}]; repeated {
			panic(pair[0].errorf("this entry for the row %s repeats the one on line %d", pair[0], line).WithHint("solvers read repeats in different ways; keep one"))
		}
		p.entries[[2]int{owner, i}] = pair[0].Line
		store(i, pair[1])
	}
}

func (m *mps) unknownName(kind string, name word, known map[string]int) lang.Diagnostic {
	d := name.errorf("the %s file has no %s named %s", m.format, kind, name)
	if near := spell.Nearest(name.text, slices.Values(slices.Sorted(maps.Keys(known)))); near != "" {
		return d.WithHint("did you mean `%s`?", near)
	}
	return d
}

// readSides reads a line of RHS or RANGES, in which the set's name may be left out.
func (p *mpsParser) readSides(fields []word) {
	if len(fields) < 2 || len(fields) > 5 {
		panic(fields[0].errorf("a line of %s holds a name, and then one or two pairs of a row and a number", p.section))
	}
	if len(fields)%2 == 1 {
		p.checkSet(fields[0])
		fields = fields[1:]
	}
	p.readPairs(-len(p.done), fields, func(i int, w word) {
		switch {
		case i == objectiveRow && p.section == "RANGES":
			panic(w.errorf("the objective can't have a range"))
		case i == objectiveRow:
			p.constant = 0 - w.number()
			if p.constant != 0 {
				p.warnings = append(p.warnings, w.warnf("this adds %v to the objective; MibS would leave that out of the value it reports", p.constant))
			}
		case p.section == "RANGES":
			p.rows[i].ranged, p.rows[i].spread = true, w.bound()
		default:
			p.rows[i].rhs = w.bound()
		}
	})
}

func (p *mpsParser) checkSet(name word) {
	if first, ok := p.sets[p.section]; ok && first != name.text {
		panic(name.errorf("%s is a second set in %s, after `%s`", name, p.section, first).WithHint("give all the entries one name, or remove those that don't apply"))
	}
	p.sets[p.section] = name.text
}

func (p *mpsParser) finish(end word) {
	end.needRoom(len(p.columns) + len(p.rows))
	switch {
	case len(p.columns) == 0:
		panic(end.errorf("the file has no columns"))
	case p.objectiveName.text != "" && !p.hasObjective():
		panic(p.objectiveName.errorf("there is no free row named %s", p.objectiveName))
	}
	if p.maximizeComment.text != "" && !slices.Contains(p.done, "OBJSENSE") && !slices.Contains(p.done, "OBJSENS") {
		p.sense = models.Maximize
		p.warnings = append(p.warnings, p.maximizeComment.warnf("the objective is maximised, as this comment of PuLP's says; MibS would minimise it"))
	}
	for j := range p.columns {
		if c := &p.columns[j]; c.integer && !c.bounded {
			c.upper = 1
		}
	}
	for i := range p.rows {
		if lower, upper := p.rows[i].limits(); math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			panic(p.rows[i].name.errorf("the row %s can never hold, as its right-hand side is infinite", p.rows[i].name))
		}
	}
}
