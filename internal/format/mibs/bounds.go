package mibs

import (
	"math"
	"strings"
)

// readBound reads a line of BOUNDS: a kind, perhaps the set's name, a column, and for most kinds a number.
func (p *mpsParser) readBound(fields []word) {
	kind, needsNumber := strings.ToUpper(fields[0].text), false
	switch kind {
	case "UP", "LO", "FX", "UI", "LI":
		needsNumber = true
	case "FR", "MI", "PL", "BV":
	case "SC", "SI":
		panic(fields[0].errorf("semi-continuous columns are not supported").WithHint("use a binary column that switches this one on"))
	default:
		panic(fields[0].errorf("%s is not a kind of bound", fields[0]).WithHint("the kinds are UP, LO, FX, FR, MI, PL, BV, UI and LI"))
	}
	rest := fields[1:]
	if len(rest) == 3 || len(rest) == 2 && p.namesSet(rest, needsNumber) {
		p.checkSet(rest[0])
		rest = rest[1:]
	}
	if len(rest) == 0 || len(rest) > 2 || needsNumber && len(rest) == 1 {
		panic(fields[0].errorf("a line of BOUNDS holds a kind, a name, a column and a number"))
	}
	j, known := p.columnIndex[rest[0].text]
	if !known {
		panic(p.unknownName("column", rest[0], p.columnIndex))
	}
	if needsNumber {
		p.applyBound(&p.columns[j], kind, rest[1])
	} else {
		p.columns[j].setBound(kind, 0)
	}
}

// namesSet tells a set and a column from a column and a number.
func (p *mpsParser) namesSet(two []word, needsNumber bool) bool {
	_, firstIsColumn := p.columnIndex[two[0].text]
	_, secondIsColumn := p.columnIndex[two[1].text]
	return !firstIsColumn || secondIsColumn && !needsNumber
}

func (p *mpsParser) applyBound(c *column, kind string, number word) {
	c.setBound(kind, number.bound())
	if c.upper < 0 && !c.hasLower {
		c.lower, c.hasLower = math.Inf(-1), true
		p.warnings = append(p.warnings, number.warnf("this negative upper bound also removes the lower bound of 0 from %s", c.name).
			WithHint("state the lower bound first, with LO or MI"))
	}
	if math.IsInf(c.lower, 1) || math.IsInf(c.upper, -1) {
		panic(number.errorf("this infinite bound leaves %s with no value", c.name))
	}
}

func (c *column) setBound(kind string, value float64) {
	c.bounded = true
	c.integer = c.integer || kind == "UI" || kind == "LI" || kind == "BV"
	c.hasLower = c.hasLower || kind != "UP" && kind != "UI" && kind != "PL"
	switch kind {
	case "UP", "UI":
		c.upper = value
	case "LO", "LI":
		c.lower = value
	case "FX":
		c.lower, c.upper = value, value
	case "FR":
		c.lower, c.upper = math.Inf(-1), math.Inf(1)
	case "MI":
		c.lower = math.Inf(-1)
	case "PL":
		c.upper = math.Inf(1)
	case "BV":
		c.lower, c.upper = 0, 1
	}
}
