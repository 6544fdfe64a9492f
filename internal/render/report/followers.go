package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/pieces"
	"bilc/internal/base/spell"
	"bilc/internal/render/summary"
	"bilc/models"
)

// mostVariables is how many declarations get a column each. More share one.
const mostVariables = 4

// What becomes of a follower, from the start to now. One arrives or leaves as it begins or ceases to take anything
// that the leader counts. One that stays gains or loses by its own objective.
var fates = []badge{{"arrives", good}, {"leaves", bad}, {"gains", "info"}, {"loses", warn}}

const arrives, leaves, gains, loses, unmoved = 0, 1, 2, 3, -1

func (r *Facts) takesPart(f int, point []float64) bool {
	for v := r.Program.Followers[f].First; v < r.Program.Followers[f].End; v++ {
		if r.Visible[v] && point[v] != 0 {
			return true
		}
	}
	return false
}

func (r *Facts) fateOf(f int) int {
	block := &r.Program.Followers[f]
	now, before := r.takesPart(f, r.Now.Point), r.takesPart(f, r.Before.Point)
	switch worse := block.Sense.Sign() * difference(block.Objective.Value(r.Now.Point), block.Objective.Value(r.Before.Point)); {
	case now && !before:
		return arrives
	case before && !now:
		return leaves
	case worse < 0:
		return gains
	case worse > 0:
		return loses
	}
	return unmoved
}

// fateLines names the followers that meet each fate, up to so many.
func (r *Facts) fateLines(most int) (lines []string) {
	names := make([][]string, len(fates))
	for f := 0; r.Before != nil && f < len(r.Program.Followers); f++ {
		if fate := r.fateOf(f); fate != unmoved {
			names[fate] = append(names[fate], r.shortName(f))
		}
	}
	for fate, meaning := range []string{"Arrive", "Leave", "Stay and gain", "Stay and lose"} {
		if names[fate] != nil {
			lines = append(lines, fmt.Sprintf("%s (%d): %s.", meaning, len(names[fate]), spell.Some(names[fate], most)))
		}
	}
	return lines
}

// followers has a table for each kind of follower.
func (r *Facts) followers() section {
	s, all := section{ID: "followers", Title: "What the followers do", Lines: r.fateLines(8)}, r.Program.Followers
	if r.isPriced() {
		s.Title = "Who buys what"
	}
	if r.Before != nil {
		s.Lead = "A follower gains or loses by its own objective. + marks what is new, and − what was dropped. "
	}
	if r.Why != nil {
		s.Lead += "“Next best” is how much worse off it is with its best other choice, among those that matter to the leader"
		if r.isPriced() {
			s.Lead += ", and “outside option” with no priced item"
		}
		s.Lead += "."
	}
	for first, end := 0, 0; first < len(all); first = end {
		for end < len(all) && all[end].Label.Decl == all[first].Label.Decl {
			end++
		}
		l := r.followerListing(first, end)
		if groups := r.subtotals(l); groups != nil {
			s.Tables = append(s.Tables, groups)
		}
		amounts := r.followerTable(l, first)
		r.addAmounts(amounts, l, first)
		s.Tables = append(s.Tables, amounts)
		choices := amounts
		if r.Before != nil { // one table would be too wide
			choices = r.followerTable(&listing{sets: l.sets, indices: l.indices}, first)
			choices.Caption, s.Tables = "Their choices", append(s.Tables, choices)
		}
		r.addAnswers(choices, all[first:end])
		if r.Why != nil {
			addAlternatives(choices, r.Why.Followers[first:end])
		}
	}
	return s
}

func (r *Facts) followerListing(first, end int) *listing {
	blocks := r.Program.Followers[first:end]
	decl := blocks[0].Label.Decl
	own, share := r.newFigure(summary.Objective(&blocks[0]), len(blocks)), r.newFigure(r.objective(), len(blocks))
	own.adds, share.adds, share.sense = true, true, r.Program.Leader.Sense.Sign()
	if share.heading == own.heading {
		share.heading = "leader's " + share.heading
	}
	l := &listing{sets: decl.Sets, grouping: decl.Grouping, figures: []*figure{share, own}}
	for i, block := range blocks {
		index := block.Label.Index
		if len(index) == 0 {
			index = []string{summary.Word(decl)}
		}
		l.indices, own.now[i], share.now[i] = append(l.indices, index), block.Objective.Value(r.Now.Point), r.Now.Shares[first+i]
		if r.Before != nil {
			own.before[i], share.before[i] = block.Objective.Value(r.Before.Point), r.Before.Shares[first+i]
		}
	}
	return l
}

// followerTable names the followers, and folds away those that have no dealings with the leader.
func (r *Facts) followerTable(l *listing, first int) *table {
	t := r.newTable(l)
	if caption := r.Program.Followers[first].Label.Decl.Caption.Text; caption != "" && len(l.sets) == 1 {
		t.Columns[0].Heading = caption
	}
	t.foldZeros(func(row int) bool {
		return !r.takesPart(first+row, r.Now.Point) && (r.Before == nil || !r.takesPart(first+row, r.Before.Point) && r.fateOf(first+row) == unmoved)
	})
	return t
}

func (r *Facts) addAmounts(t *table, l *listing, first int) {
	if r.Before != nil {
		t.addDetail(column{Heading: "outcome"}, func(row int) cell {
			if fate := r.fateOf(first + row); fate != unmoved {
				return cell{Chips: []badge{fates[fate]}}
			}
			return blank
		})
	}
	for _, f := range l.figures {
		f.addTo(t, l.spans(), false)
	}
}

func (r *Facts) addAnswers(t *table, blocks []models.Block) {
	var decls []*models.Decl
	for i := range blocks {
		for _, v := range r.Program.Vars[blocks[i].First:pieces.DeclaredEnd(r.Program, &blocks[i])] {
			if len(decls) <= mostVariables && !slices.Contains(decls, v.Label.Decl) {
				decls = append(decls, v.Label.Decl)
			}
		}
	}
	if len(decls) > mostVariables {
		t.addDetail(column{Heading: "answer"}, func(row int) cell { return r.answerCell(&blocks[row], nil) })
		return
	}
	for _, decl := range decls {
		t.addDetail(column{Heading: summary.WithUnit(summary.Word(decl), decl.Caption.Unit), Numeric: len(decl.Sets) == 0}, func(row int) cell { return r.answerCell(&blocks[row], decl) })
	}
}

// answerCell shows a follower's variables of one declaration, or all of them if it is nil.
func (r *Facts) answerCell(block *models.Block, decl *models.Decl) cell {
	var c cell
	for v, end := block.First, pieces.DeclaredEnd(r.Program, block); v < end; v++ {
		variable, now := &r.Program.Vars[v], r.Now.Point[v]
		before := now
		if r.Before != nil {
			before = r.Before.Point[v]
		}
		switch {
		case decl != nil && variable.Label.Decl != decl:
		case decl != nil && len(decl.Sets) == 0:
			c = numberCell(now, brief)
			if difference(now, before) != 0 {
				c.Text += " (was " + brief(before) + ")"
			}
			return c
		case now != 0 || before != 0:
			c.Chips = append(c.Chips, r.chip(v, decl == nil, now, before))
		}
	}
	if c.Chips == nil {
		return blank
	}
	return c
}

func (r *Facts) chip(v int, named bool, now, before float64) badge {
	variable := &r.Program.Vars[v]
	chip := badge{Text: strings.Join(variable.Label.Index, ","), Tone: "plain"}
	if named {
		chip.Text = summary.Phrase(variable.Label)
	}
	if r.Visible[v] {
		chip.Tone = "info"
	}
	amount := now
	if now == 0 {
		amount = before
	}
	if amount != 1 || variable.Lower < 0 || variable.Upper != 1 {
		chip.Text += " = " + brief(amount)
	}
	switch {
	case before == 0:
		chip.Text = "+ " + chip.Text
	case now == 0:
		chip.Text, chip.Tone = "− "+chip.Text, "gone"
	case difference(now, before) != 0:
		chip.Text += " (was " + brief(before) + ")"
	}
	return chip
}

func addAlternatives(t *table, followers []summary.Follower) {
	t.addDetail(column{"next best", "how much worse its best other choice is", true}, func(row int) cell {
		return extraCell(followers[row].Next())
	})
	if !slices.ContainsFunc(followers, func(f summary.Follower) bool { return f.Captive || f.Outside != nil }) {
		return
	}
	t.addDetail(column{"outside option", "how much worse its best choice with no priced item is", true}, func(row int) cell {
		switch f := &followers[row]; {
		case f.Captive:
			return numberCell(math.Inf(1), func(float64) string { return "none" })
		case f.TakesOutside():
			return cell{Text: "taken", Tone: quiet, Key: "-1"}
		default:
			return extraCell(f.Outside)
		}
	})
}

func extraCell(c *summary.Choice) cell {
	switch {
	case c == nil:
		return blank
	case c.Extra == 0:
		return cell{Key: "0", Chips: []badge{{"tie", warn}}}
	}
	return numberCell(c.Extra, signed)
}
