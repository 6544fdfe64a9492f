package report

import (
	"fmt"
	"math"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/sheet"
)

// Sheet is the decision as a workbook's last sheet: the new values beside the old. It is nil if there are none.
func (r *Facts) Sheet() *sheet.Page {
	if r.Now == nil {
		return nil
	}
	p := &sheet.Page{Name: "Decision"}
	say := func(role sheet.Role, text string) {
		if text != "" {
			p.Rows = append(p.Rows, sheet.PageRow{Role: role, Cells: []sheet.PageCell{{Cell: sheet.TextCell(text)}}})
		}
	}
	listings := r.listings()
	say(sheet.Title, r.title())
	say(sheet.Line, r.headline())
	p.Rows[1].Cells[0].Strong = true
	say(sheet.Line, movesLine(r.moves(listings)))
	var risks []string
	for _, risk := range r.risks() {
		risks = append(risks, strings.TrimSuffix(risk.Text, r.marginAdvice()))
	}
	say(sheet.Line, strings.Join(risks, " "))
	say(sheet.Aside, sheet.PageMark)
	for _, l := range listings {
		for _, t := range []*table{r.decisionTable(l), r.subtotals(l)} {
			if t == nil {
				continue
			}
			p.Rows = append(p.Rows, t.pageRows()...)
			if t.Zeros() > 0 {
				say(sheet.Aside, spell.Count(t.Zeros(), "row")+" of zeros left out.")
			}
			p.Rows = append(p.Rows, sheet.PageRow{Role: sheet.Body})
		}
	}
	for _, line := range r.fateLines(40) {
		say(sheet.Line, line)
	}
	for _, n := range r.notices() {
		say(sheet.Line, n.Text)
	}
	say(sheet.Aside, r.subtitle()+". Status: "+string(r.Result.Status)+".")
	return p
}

func (r *Facts) headline() string {
	now, note := earned(r.Result)
	text := strings.TrimSuffix(fmt.Sprintf("%s: %s, %s", r.objectiveName(), r.money(now), note), ", ")
	before, note := earned(r.StartResult)
	if math.IsNaN(before) {
		return text + "."
	}
	text += strings.TrimSuffix(fmt.Sprintf(". Before: %s, %s", r.money(before), note), ", ") + ". Change: " + r.moneyChange(difference(now, before))
	if before != 0 {
		text += " (" + percent(relative(now, before)) + ")"
	}
	return text + "."
}

func movesLine(moves []move) string {
	var texts []string
	for _, m := range moves[:min(len(moves), mostMoves)] {
		change := "to " + m.amount(m.now)
		if m.before != 0 {
			change = percent(relative(m.now, m.before))
		}
		texts = append(texts, m.name+" "+change)
	}
	if texts == nil {
		return ""
	}
	return "Largest moves: " + strings.Join(texts, "; ") + "."
}

func (t *table) pageRows() []sheet.PageRow {
	header := sheet.PageRow{Role: sheet.Header}
	places := make([]int, len(t.Columns))
	for j, c := range t.Columns {
		header.Cells = append(header.Cells, sheet.PageCell{Cell: sheet.TextCell(c.Heading), Right: c.Numeric})
		for _, r := range t.Rows {
			_, decimals, _ := strings.Cut(r.Cells[j].Text, ".")
			places[j] = max(places[j], len(decimals))
		}
	}
	rows := []sheet.PageRow{header}
	add := func(role sheet.Role, cells []cell) {
		row := sheet.PageRow{Role: role}
		for j, c := range cells {
			row.Cells = append(row.Cells, c.pageCell(t.Columns[j].Numeric, places[j]))
		}
		rows = append(rows, row)
	}
	for _, r := range t.Rows {
		if !r.Zero {
			add(sheet.Body, r.Cells)
		}
	}
	if t.Total != nil {
		add(sheet.Total, t.Total)
	}
	return rows
}

func (c cell) pageCell(numeric bool, places int) sheet.PageCell {
	const mostPlaces = 4
	if !numeric && c.Text != "" {
		return sheet.PageCell{Cell: sheet.TextCell(c.Text)}
	} else if c.Key == "" {
		return sheet.PageCell{}
	}
	format := strings.TrimSuffix("#,##0."+strings.Repeat("0", min(places, mostPlaces)), ".")
	switch c.kind {
	case percentKind:
		format = "+0.0%;-0.0%;0%"
	case changeKind:
		format = "+" + format + ";-" + format + ";0"
	default:
	}
	return sheet.PageCell{Cell: sheet.NumberCell(resultfile.Short(c.value)), Format: format, Strong: c.Tone == "strong"}
}
