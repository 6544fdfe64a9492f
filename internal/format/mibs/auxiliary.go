package mibs

import (
	"strconv"
	"strings"

	"bilc/lang"
	"bilc/models"
)

// An auxiliary is the content of an auxiliary file, before its names and indices are looked up.
type auxiliary struct {
	source                *lang.Source
	columnCount, rowCount count
	columns, rows         []word
	costs                 []float64
	sense                 models.Sense
	// sectioned marks the section form, which always goes by name.
	sectioned bool
	// The interdiction shorthand: the cost of blocking each column, and the budget.
	blockingCosts []float64
	budget        float64
	// keys holds the first use of each key, under its usual spelling.
	keys     map[string]word
	warnings lang.Diagnostics
}

// A count is a stated length of a list.
type count struct {
	at word // empty if it isn't stated
	n  int
}

// spelling gives the usual spelling of a key, or "" for any other word.
func spelling(key string) string {
	switch key {
	case "N", "@NUMVARS":
		return "N"
	case "M", "@NUMCONSTRS", "@NUMCONSTR", "@NUMCONSTS":
		return "M"
	case "@CONSTRSBEGIN", "@CONSTRBEGIN", "@CONSTSBEGIN":
		return "@CONSTRSBEGIN"
	case "@CONSTRSEND", "@CONSTREND", "@CONSTSEND":
		return "@CONSTRSEND"
	case "OS", "@OBJSENSE":
		return "OS"
	case "LC", "LR", "LO", "IC", "IB", "@VARSBEGIN", "@VARSEND", "@NAME", "@MPS", "@LP":
		return key
	}
	return ""
}

// An auxParser reads words, in any layout of lines.
type auxParser struct {
	auxiliary
	next, restOfLine word // next is empty at the end of the file
	nextLine         func() (word, bool)
}

func (p *auxParser) take() word {
	taken := p.next
	for p.next, p.restOfLine = p.restOfLine.cut(); p.next.text == ""; {
		line, ok := p.nextLine()
		if !ok {
			break
		}
		p.next, p.restOfLine = line.cut()
	}
	return taken
}

func readAuxiliary(source *lang.Source) *auxiliary {
	p := &auxParser{auxiliary: auxiliary{source: source, keys: map[string]word{}}, nextLine: lineReader(source)}
	for p.take(); p.next.text != ""; {
		p.readKey(p.take())
	}
	p.checkCounts()
	return &p.auxiliary
}

func (p *auxParser) readKey(key word) {
	name := spelling(key.text)
	if name == "" {
		panic(key.errorf("%s is not a key of an auxiliary file", key).
			WithHint("the keys are N, M, LC, LR, LO, OS, IC and IB, or sections such as @NUMVARS and @VARSBEGIN; there are no comments"))
	}
	if first, seen := p.keys[name]; !seen {
		p.keys[name] = key
	} else if name != "LC" && name != "LR" && name != "LO" && name != "IC" {
		panic(key.errorf("%s is given twice", key).WithNote(first.span(), "the first is here"))
	}
	switch name {
	case "@VARSBEGIN":
		p.readList(p.columnCount, "@VARSEND", p.readCostedColumn)
	case "@CONSTRSBEGIN":
		p.readList(p.rowCount, "@CONSTRSEND", func() { p.rows = append(p.rows, p.take()) })
	case "@VARSEND", "@CONSTRSEND":
		panic(key.errorf("%s ends no list", key))
	case "@NAME", "@MPS", "@LP":
		for line := p.next.Line; !p.atSection() && p.next.Line == line; {
			p.take()
		}
	default:
		if p.atSection() {
			panic(key.errorf("%s has no value", key))
		}
		p.readValue(key, p.take())
	}
}

// atSection reports whether the next word is a key of the section form, or the file has ended.
func (p *auxParser) atSection() bool {
	return p.next.text == "" || p.next.text[0] == '@' && spelling(p.next.text) != ""
}

func (p *auxParser) readValue(key, value word) {
	switch spelling(key.text) {
	case "N":
		p.columnCount = readCount(value)
	case "M":
		p.rowCount = readCount(value)
	case "LC":
		p.columns = append(p.columns, value)
	case "LR":
		p.rows = append(p.rows, value)
	case "LO":
		p.costs = append(p.costs, value.number())
	case "IC":
		p.blockingCosts = append(p.blockingCosts, value.number())
	case "IB":
		p.budget = value.number()
	case "OS":
		p.readSense(key, value)
	}
}

func readCount(value word) count {
	n, err := strconv.Atoi(value.text)
	if err != nil || n < 0 {
		panic(value.errorf("expected a count, but found %s", value))
	}
	return count{value, n}
}

func (p *auxParser) readSense(key, value word) {
	if key.text == "@OBJSENSE" {
		p.sense = parseSense(value)
		if p.sense == models.Maximize && value.text != "MAX" {
			p.warnings = append(p.warnings, value.warnf("the follower maximises; MibS would minimise, as it knows only `MAX`"))
		}
		return
	}
	switch sign, _ := catch(value.number); sign {
	case 1:
		p.sense = models.Minimize
	case -1:
		p.sense = models.Maximize
	default:
		panic(value.errorf("OS is 1 to minimise or -1 to maximise, but here it is %s", value))
	}
}

// readList reads entries up to the next section. The end marker may be left out, and then a legacy
// key may follow the stated number of entries.
func (p *auxParser) readList(stated count, end string, readEntry func()) {
	p.sectioned = true
	for read := 0; !p.atSection() && (stated.at.text == "" || read < stated.n || spelling(p.next.text) == ""); read++ {
		if read >= stated.n && strings.HasPrefix(p.next.text, "@") {
			break
		}
		readEntry()
	}
	if spelling(p.next.text) == end {
		p.take()
	}
}

func (p *auxParser) readCostedColumn() {
	name := p.take()
	if p.atSection() {
		panic(name.errorf("the column %s has no cost", name).WithHint("each entry is a column and its cost to the follower, even if that is 0"))
	}
	p.columns, p.costs = append(p.columns, name), append(p.costs, p.take().number())
}

func (a *auxiliary) checkCounts() {
	for _, legacy := range []string{"LC", "LR", "LO", "IC"} {
		if key, used := a.keys[legacy]; used && a.sectioned {
			panic(key.errorf("%s belongs to the legacy form, and can't be mixed with lists in sections", key))
		}
	}
	for _, list := range []struct {
		stated     count
		found      int
		what, keys string
	}{
		{a.columnCount, len(a.columns), "columns", "N or @NUMVARS"},
		{a.rowCount, len(a.rows), "rows", "M or @NUMCONSTRS"},
		{a.columnCount, len(a.costs), "costs", "N or @NUMVARS"},
	} {
		if list.stated.at.text == "" {
			start := lang.Place{Source: a.source, Line: 1, Column: 1}.Span()
			panic(lang.Errorf(start, "the file doesn't say how many %s the follower has", list.what).WithHint("give the count with %s", list.keys))
		}
		if list.stated.n != list.found {
			panic(list.stated.at.errorf("the count of the follower's %s is %d, but the file lists %d", list.what, list.stated.n, list.found))
		}
	}
	cost, hasCosts := a.keys["IC"]
	budget, hasBudget := a.keys["IB"]
	switch {
	case hasCosts && !hasBudget:
		panic(cost.errorf("IC needs a budget, given with IB"))
	case hasBudget && !hasCosts:
		panic(budget.errorf("IB needs the cost of blocking each column, given with IC"))
	}
}
