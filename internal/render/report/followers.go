package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"bilc/internal/app/explain"
	"bilc/internal/render/summary"
	"bilc/models"
)

// mostVariables is how many declarations get a column each. More share one.
const mostVariables = 4

// followers has a table for each kind of follower.
func (r *builder) followers() section {
	s, all := section{ID: "followers", Title: "What the followers do"}, r.program.Followers
	priced := r.isPriced()
	if priced {
		s.Title = "Who buys what"
	}
	if r.why != nil {
		tied := 0
		for i := range r.why.Followers {
			if next := r.why.Followers[i].Next(); next != nil && next.Extra == 0 {
				tied++
			}
		}
		s.Lead = fmt.Sprintf("Tied: %d of %s. “Next best” is how much worse off a follower is with its best other choice, among those that matter to the leader.",
			tied, counted(len(all), "follower"))
		if priced {
			s.Lead += " “Outside option” is the same for its best choice with no priced item."
		}
	}
	if r.answered() {
		s.Lead += " Since the start, + marks what is new and − what was dropped."
	}
	for first, end := 0, 0; first < len(all); first = end {
		for end < len(all) && all[end].Label.Decl == all[first].Label.Decl {
			end++
		}
		s.Tables = append(s.Tables, r.followerTable(first, end))
	}
	return s
}

func (r *builder) followerTable(first, end int) *table {
	blocks := r.program.Followers[first:end]
	t := newTable(len(blocks))
	t.addColumn(column{Heading: blocks[0].Label.Decl.Name}, func(row int) cell {
		if label := blocks[row].Label; len(label.Index) > 0 {
			return cell{Text: strings.Join(label.Index, ",")}
		}
		return cell{Text: blocks[row].Label.String()}
	})
	r.addAnswers(t, blocks)
	t.addColumn(column{summary.ObjectiveName(&blocks[0]), "the follower's own objective", true}, func(row int) cell {
		return numberCell(blocks[row].Objective.Value(r.point), brief)
	})
	shares := r.shares(r.point)[first:end]
	t.addColumn(column{summary.ShareHeading(r.program, first), "what its answer adds to the leader's objective", true}, func(row int) cell { return numberCell(shares[row], brief) })
	if r.answered() {
		before := r.shares(r.before.Answers)[first:end]
		t.addColumn(column{"change", "the change in " + r.objectiveName(), true}, func(row int) cell {
			change := difference(shares[row], before[row])
			c := numberCell(change, signed)
			c.Tone = r.tone(change)
			return c
		})
	}
	if r.why != nil {
		addAlternatives(t, r.why.Followers[first:end])
	}
	return t
}

// shares is what each follower's answer adds to the leader's objective.
func (r *builder) shares(point []float64) []float64 {
	amounts := make([]float64, len(r.program.Followers))
	_, shares := r.oracle.Shares(r.program.Leader.Objective, 1, point)
	for _, share := range shares {
		amounts[share.Follower] = models.Expr{Terms: share.Terms}.Value(point[r.program.Followers[share.Follower].First:])
	}
	return amounts
}

func (r *builder) addAnswers(t *table, blocks []models.Block) {
	var decls []*models.Decl
	for i := range blocks {
		for _, v := range r.program.Vars[blocks[i].First:blocks[i].End] {
			if len(decls) <= mostVariables && !slices.Contains(decls, v.Label.Decl) {
				decls = append(decls, v.Label.Decl)
			}
		}
	}
	if len(decls) > mostVariables {
		t.addColumn(column{Heading: "answer"}, func(row int) cell { return r.answerCell(&blocks[row], nil) })
		return
	}
	for _, decl := range decls {
		t.addColumn(column{Heading: decl.Name, Numeric: len(decl.Sets) == 0}, func(row int) cell { return r.answerCell(&blocks[row], decl) })
	}
}

// answerCell shows a follower's variables of one declaration, or all of them if it is nil.
func (r *builder) answerCell(block *models.Block, decl *models.Decl) cell {
	var c cell
	for v := block.First; v < block.End; v++ {
		variable, now := &r.program.Vars[v], r.point[v]
		before := now
		if r.answered() {
			before = r.before.Answers[v]
		}
		switch {
		case decl != nil && variable.Label.Decl != decl:
		case decl != nil && len(decl.Sets) == 0:
			if c = numberCell(now, brief); difference(now, before) != 0 {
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

func (r *builder) chip(v int, named bool, now, before float64) badge {
	variable := &r.program.Vars[v]
	chip := badge{Text: strings.Join(variable.Label.Index, ","), Tone: "plain"}
	if named {
		chip.Text = variable.Label.String()
	}
	if r.oracle.Visible(v) {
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

func addAlternatives(t *table, followers []explain.Follower) {
	t.addColumn(column{"next best", "how much worse its best other choice is", true}, func(row int) cell {
		return extraCell(followers[row].Next())
	})
	if !slices.ContainsFunc(followers, func(f explain.Follower) bool { return f.Captive || f.Outside != nil }) {
		return
	}
	t.addColumn(column{"outside option", "how much worse its best choice with no priced item is", true}, func(row int) cell {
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

func extraCell(c *explain.Choice) cell {
	switch {
	case c == nil:
		return blank
	case c.Extra == 0:
		return cell{Key: "0", Chips: []badge{{"tie", warn}}}
	}
	return numberCell(c.Extra, signed)
}
