package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/render/summary"
	"bilc/models"
)

// mostVariables is how many declarations get a column each. More share one.
const mostVariables = 4

// followers has a table for each kind of follower.
func (r *Facts) followers() section {
	s, all := section{ID: "followers", Title: "What the followers do"}, r.Program.Followers
	priced := r.isPriced()
	if priced {
		s.Title = "Who buys what"
	}
	if r.Why != nil {
		tied := 0
		for i := range r.Why.Followers {
			if next := r.Why.Followers[i].Next(); next != nil && next.Extra == 0 {
				tied++
			}
		}
		s.Lead = fmt.Sprintf("Tied: %d of %s. “Next best” is how much worse off a follower is with its best other choice, among those that matter to the leader.",
			tied, spell.Count(len(all), "follower"))
		if priced {
			s.Lead += " “Outside option” is the same for its best choice with no priced item."
		}
	}
	if r.Before != nil {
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

func (r *Facts) followerTable(first, end int) *table {
	blocks := r.Program.Followers[first:end]
	t := newTable(len(blocks))
	t.addColumn(column{Heading: blocks[0].Label.Decl.Name}, func(row int) cell {
		if label := blocks[row].Label; len(label.Index) > 0 {
			return cell{Text: strings.Join(label.Index, ",")}
		}
		return cell{Text: blocks[row].Label.String()}
	})
	r.addAnswers(t, blocks)
	t.addColumn(column{summary.ObjectiveName(&blocks[0]), "the follower's own objective", true}, func(row int) cell {
		return numberCell(blocks[row].Objective.Value(r.Now.Point), brief)
	})
	shares := r.Now.Shares[first:end]
	t.addColumn(column{summary.ShareHeading(r.Program, first), "what its answer adds to the leader's objective", true}, func(row int) cell { return numberCell(shares[row], brief) })
	if r.Before != nil {
		before := r.Before.Shares[first:end]
		t.addColumn(column{"change", "the change in " + r.objectiveName(), true}, func(row int) cell {
			change := difference(shares[row], before[row])
			c := numberCell(change, signed)
			c.Tone = r.tone(change)
			return c
		})
	}
	if r.Why != nil {
		addAlternatives(t, r.Why.Followers[first:end])
	}
	return t
}

func (r *Facts) addAnswers(t *table, blocks []models.Block) {
	var decls []*models.Decl
	for i := range blocks {
		for _, v := range r.Program.Vars[blocks[i].First:blocks[i].End] {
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
func (r *Facts) answerCell(block *models.Block, decl *models.Decl) cell {
	var c cell
	for v := block.First; v < block.End; v++ {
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
		chip.Text = variable.Label.String()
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
	t.addColumn(column{"next best", "how much worse its best other choice is", true}, func(row int) cell {
		return extraCell(followers[row].Next())
	})
	if !slices.ContainsFunc(followers, func(f summary.Follower) bool { return f.Captive || f.Outside != nil }) {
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

func extraCell(c *summary.Choice) cell {
	switch {
	case c == nil:
		return blank
	case c.Extra == 0:
		return cell{Key: "0", Chips: []badge{{"tie", warn}}}
	}
	return numberCell(c.Extra, signed)
}
