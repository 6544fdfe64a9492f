package report

import (
	"math"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/render/summary"
	"bilc/models"
)

// ranges says how far each price can move, and who keeps it from rising.
func (r *Facts) ranges() section {
	s := section{
		ID: "ranges", Title: "Room to move",
		Lead: "A price can move alone between “from” and “to” and no follower's answer changes. Any higher, and those who hold it down turn elsewhere.",
	}
	if r.Why == nil || len(r.Why.Ranges) == 0 {
		return s
	}
	all, t := r.Why.Ranges, newTable(len(r.Why.Ranges))
	label := func(row int) models.Label { return r.Program.Vars[all[row].Variable].Label }
	first, heading, unit := label(0), "price", ""
	alike := first.Decl == label(len(all)-1).Decl
	if alike {
		heading, unit = summary.Word(first.Decl), first.Decl.Caption.Unit
	}
	t.addColumn(column{Heading: heading}, func(row int) cell {
		if alike && len(first.Index) > 0 {
			return cell{Text: strings.Join(label(row).Index, ", ")}
		}
		return cell{Text: summary.Phrase(label(row))}
	})
	t.addColumn(column{Heading: summary.WithUnit("now", unit), Numeric: true}, func(row int) cell {
		return numberCell(r.Now.Point[all[row].Variable], brief).in("strong")
	})
	t.addColumn(column{"from", "the lowest value at which no answer changes", true}, func(row int) cell { return numberCell(all[row].Lower, brief) })
	t.addColumn(column{"to", "the highest value at which no answer changes", true}, func(row int) cell { return numberCell(all[row].Upper, brief) })
	t.addColumn(column{Heading: "held down by"}, func(row int) cell { return r.holders(&all[row]) })
	s.Tables = []*table{t}
	return s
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
	return summary.Phrase(followers[follower].Label)
}
