package report

import (
	"math"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/format/resultfile"
	"bilc/internal/render/summary"
	"bilc/models"
)

// A sheet gathers the leader's variables and lets that are indexed alike.
type sheet struct {
	sets    []string
	indices [][]string
	rowOf   map[string]int
	decls   []*models.Decl
	// entries holds, for each declaration and row, a position in the leader's entries.
	entries map[*models.Decl]map[int]int
}

func sheetsOf(entries []resultfile.Entry) []*sheet {
	var sheets []*sheet
	for i, entry := range entries {
		decl := entry.Label.Decl
		at := slices.IndexFunc(sheets, func(s *sheet) bool { return slices.Equal(s.sets, decl.Sets) })
		if at < 0 {
			at, sheets = len(sheets), append(sheets, &sheet{sets: decl.Sets, rowOf: map[string]int{}, entries: map[*models.Decl]map[int]int{}})
		}
		sheets[at].add(entry.Label, i)
	}
	return sheets
}

// add gives each entry with no index a row of its own, under one nameless column.
func (s *sheet) add(label models.Label, position int) {
	index, decl := label.Index, label.Decl
	if len(index) == 0 {
		index, decl = []string{decl.Name}, nil
	}
	key := strings.Join(index, "\x00")
	if _, seen := s.rowOf[key]; !seen {
		s.rowOf[key], s.indices = len(s.indices), append(s.indices, index)
	}
	if s.entries[decl] == nil {
		s.entries[decl], s.decls = map[int]int{}, append(s.decls, decl)
	}
	s.entries[decl][s.rowOf[key]] = position
}

// decisions shows the leader's variables beside its lets, so that prices stand beside sales.
func (r *Facts) decisions() section {
	s := section{ID: "decisions", Title: "The leader's decisions"}
	ranges := map[int]*summary.Range{}
	if r.Why != nil {
		for i := range r.Why.Ranges {
			ranges[r.Why.Ranges[i].Variable] = &r.Why.Ranges[i]
		}
	}
	if r.isPriced() {
		s.Title = "Prices"
	}
	if len(ranges) > 0 {
		s.Lead = "A price can move alone between “from” and “to” and no follower's answer changes. Any higher, and those who hold it down turn elsewhere."
	}
	now := resultfile.Entries(r.Program, models.Leader, r.Now.Point)
	var before []resultfile.Entry
	if r.Start != nil {
		before = resultfile.Entries(r.Program, models.Leader, r.Start)
	}
	for _, sheet := range sheetsOf(now) {
		t := newTable(len(sheet.indices))
		for k := range sheet.indices[0] {
			heading := "name"
			if k < len(sheet.sets) {
				heading = sheet.sets[k]
			}
			t.addColumn(column{Heading: heading}, func(row int) cell { return cell{Text: sheet.indices[row][k]} })
		}
		for _, decl := range sheet.decls {
			addValues(t, decl, sheet.entries[decl], now, before)
		}
		for _, decl := range sheet.decls {
			r.addRanges(t, decl, sheet.entries[decl], ranges)
		}
		s.Tables = append(s.Tables, t)
	}
	return s
}

func addValues(t *table, decl *models.Decl, positions map[int]int, now, before []resultfile.Entry) {
	valueIn := func(entries []resultfile.Entry, row int) float64 {
		if position, ok := positions[row]; ok {
			return entries[position].Value
		}
		return math.NaN()
	}
	heading, spell := "value", exact
	if decl != nil {
		heading = decl.Name
		if decl.Kind == models.DeclLet {
			spell = brief
		}
	}
	t.addColumn(column{Heading: heading, Numeric: true}, func(row int) cell {
		c := numberCell(valueIn(now, row), spell)
		if c.Tone == "" && (decl == nil || decl.Kind == models.DeclVariable) {
			c.Tone = "strong"
		}
		return c
	})
	if before == nil {
		return
	}
	t.addColumn(column{Heading: "was", Help: heading + " in the start", Numeric: true}, func(row int) cell {
		c := numberCell(valueIn(before, row), brief)
		c.Tone = quiet
		return c
	})
	t.addColumn(column{Heading: "change", Help: "the change in " + heading, Numeric: true}, func(row int) cell {
		return numberCell(difference(valueIn(now, row), valueIn(before, row)), signed)
	})
}

// addRanges relies on the leader's variables coming first among its entries.
func (r *Facts) addRanges(t *table, decl *models.Decl, positions map[int]int, ranges map[int]*summary.Range) {
	byRow := map[int]*summary.Range{}
	for row, position := range positions {
		if ranges[position] != nil {
			byRow[row] = ranges[position]
		}
	}
	if len(byRow) == 0 {
		return
	}
	add := func(c column, cellOf func(*summary.Range) cell) {
		t.addColumn(c, func(row int) cell {
			if byRow[row] == nil {
				return blank
			}
			return cellOf(byRow[row])
		})
	}
	from := "from"
	if decl != nil {
		from = decl.Name + " from"
	}
	add(column{from, "the lowest value at which no answer changes", true}, func(g *summary.Range) cell { return numberCell(g.Lower, brief) })
	add(column{"to", "the highest value at which no answer changes", true}, func(g *summary.Range) cell { return numberCell(g.Upper, brief) })
	add(column{Heading: "held down by"}, r.holders)
}

func (r *Facts) holders(g *summary.Range) cell {
	var names []string
	for _, holder := range g.HeldDown() {
		names = append(names, r.shortName(holder.Follower))
	}
	switch {
	case names != nil:
		return cell{Text: spell.Some(names, 6)}
	case math.IsInf(g.Upper, 1):
		return cell{Text: "no one", Tone: quiet}
	}
	return cell{Text: "its upper bound", Tone: quiet}
}

// shortName leaves out the follower's kind if there is only one.
func (r *Facts) shortName(follower int) string {
	followers := r.Program.Followers
	if label := followers[follower].Label; len(label.Index) > 0 && followers[0].Label.Decl == followers[len(followers)-1].Label.Decl {
		return strings.Join(label.Index, ",")
	}
	return followers[follower].Label.String()
}

func (r *Facts) isPriced() bool {
	return slices.ContainsFunc(r.Program.Followers, func(f models.Block) bool { return len(f.Objective.Products) > 0 })
}
