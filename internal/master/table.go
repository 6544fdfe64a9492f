package master

import (
	"cmp"
	"context"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// Tabulate builds a master that needs no cuts, if each follower is discrete, has no prices, and has either few answers
// or few values of its links. Else it returns nil. Each follower picks a line of its table.
//
// A conditional cut hardly binds until its links are whole. A table is the convex hull of one follower's solutions, or near it.
func Tabulate(ctx context.Context, part *analysis.Part, o *oracle.Oracle, most int) (*Master, error) {
	if part.Margin > 0 || !part.Some((*analysis.Follower).Linked) {
		return nil, nil
	}
	type table struct{ answers, links [][]float64 }
	tables := make([]table, len(part.Followers))
	for i := range part.Followers {
		f, few := &part.Followers[i], false
		if f.HasPrices() || !f.Discrete(part.Program) {
			return nil, nil
		}
		if isSwitched(part, f) {
			tables[i].answers, few = part.Answers(f, most/rankingPart)
		}
		if !few {
			tables[i].links, few = part.LinkValues(f, most)
		}
		if !few || ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	held := part.InLeaderRows()
	for _, product := range part.Program.Leader.Objective.Products {
		held[product.Follower] = true
	}
	m, err := New(ctx, part, o, Search)
	for i := 0; i < len(tables) && err == nil; i++ {
		if f := &m.Followers[i]; tables[i].answers != nil {
			m.addRanking(i, o.Pose(i, m.Origin()), tables[i].answers, slices.Contains(held[f.First:f.End], true))
		} else if listed, err := m.addLines(ctx, o, i, tables[i].links, most); !listed {
			return nil, err
		}
	}
	return m, err
}

// isSwitched reports whether each of a follower's rows holds at most one link, which has two values.
func isSwitched(p *analysis.Part, f *analysis.Follower) bool {
	return p.HasBinaryLinks(f) && !slices.ContainsFunc(f.Constraints, func(c models.Constraint) bool { return len(c.Expr.Terms)-len(f.Own(c.Expr)) > 1 })
}

// A ranking's rows grow with the square of its length, so it may have only a part of a table's lines.
const rankingPart = 5

// addChoice gives each answer a binary, of which one is 1, and ties the follower's variables to them. It returns the first.
func (m *Master) addChoice(follower int, answers [][]float64) int {
	f, first := &m.Followers[follower], len(m.MIP.Columns)
	var one []models.Term
	for range answers {
		one = append(one, linear.Term(1, m.MIP.AddColumn(models.Column{Name: f.Label.String() + ".answer", Upper: 1, Integer: true})))
	}
	m.MIP.AddRow(linear.Exactly(f.Label.String()+".one_answer", 1, one...))
	for v := f.First; v < f.End; v++ {
		m.MIP.AddRow(m.weighted(v, first, len(answers), 0, 0, func(k int) float64 { return answers[k][v-f.First] }))
	}
	return first
}

// weighted is the row that limits a variable less the chosen answer's amount.
func (m *Master) weighted(v, first, count int, lower, upper float64, amount func(k int) float64) models.Row {
	row := models.Row{Name: "of_" + m.Program.VarName(v), Lower: lower, Upper: upper, Terms: []models.Term{linear.Term(1, v)}}
	for k := range count {
		if amount := amount(k); amount != 0 {
			row.Terms = append(row.Terms, linear.Term(-amount, first+k))
		}
	}
	return row
}

// addRanking takes all the answers of a follower whose rows each hold at most one link, with two values. An answer may be
// chosen unless the links breach it, and then none that is dearer may. Once the links are whole, that leaves only mixtures
// of best answers. The leader gains nothing by those unless its rows hold them, so a solver needn't branch on them.
func (m *Master) addRanking(follower int, task *oracle.Task, answers [][]float64, whole bool) {
	f := &m.Followers[follower]
	slices.SortStableFunc(answers, func(a, b []float64) int { return cmp.Compare(task.CostOf(a), task.CostOf(b)) })
	first := m.addChoice(follower, answers)
	var barring []models.Row // for each value of a link, the answers that it rules out
	for k, answer := range answers {
		breaches := m.Breaches(f, answer, nil, false)
		if !m.allows(breaches) {
			m.MIP.Columns[first+k].Upper = 0
			continue
		}
		for _, breach := range breaches {
			indicator := m.indicator(follower, breach)
			at := slices.IndexFunc(barring, func(row models.Row) bool { return row.Terms[0] == indicator.Terms[0] })
			if at < 0 {
				at, barring = len(barring), append(barring, linear.AtMost(f.Label.String()+".barred", 1-indicator.Const, indicator.Terms...))
			}
			if row := &barring[at]; row.Terms[len(row.Terms)-1].Var != first+k {
				row.Terms = append(row.Terms, linear.Term(1, first+k))
			}
		}
		row := linear.AtMost(f.Label.String()+".prefers", 0)
		for other := k + 1; other < len(answers); other++ {
			if task.Saving(answers[other], answer) > 0 {
				row.Terms = append(row.Terms, linear.Term(1, first+other))
			}
		}
		if row.Terms != nil {
			m.addUnless(breaches, follower, row, 1)
		}
	}
	for _, row := range barring {
		m.MIP.AddRow(row)
	}
	for k := range answers {
		m.MIP.Columns[first+k].Integer = whole
	}
	for v := f.First; v < f.End; v++ {
		m.MIP.Columns[m.Counter(v)].Integer = whole
	}
}

// allows reports whether each of an answer's breaches can be avoided within the box.
func (m *Master) allows(breaches []analysis.Breach) bool {
	return !slices.ContainsFunc(breaches, func(b analysis.Breach) bool {
		return b.At < m.Range(models.Expr{Terms: b.Terms}).Lower+m.Grain(b.Terms)/2
	})
}

// A line is a best answer, with a box of links all over which it is one.
type line struct {
	answer       []float64
	lower, upper []float64
}

// addLines takes the values of a follower's links, with the last changing fastest. It reports false if there are too many ties, or
// the follower is too hard.
func (m *Master) addLines(ctx context.Context, o *oracle.Oracle, follower int, points [][]float64, most int) (bool, error) {
	f := &m.Followers[follower]
	last, began := len(f.Links)-1, o.Work.Load()
	var lines []*line
	var open []*line // those of the last point
	for k, point := range points {
		const mostWork = 500_000_000
		if k > 0 && (o.Work.Load()-began)/int64(k)*int64(len(points)) > mostWork {
			return false, nil
		}
		ties, err := o.Pose(follower, point).Ties(ctx)
		answers, listed := ties.List()
		if err != nil || !listed || len(lines) > 2*most {
			return false, err
		}
		links := list.Map(f.Links, func(v int) float64 { return point[v] })
		open = list.Map(answers, func(answer []float64) *line {
			k := slices.IndexFunc(open, func(l *line) bool {
				step := m.Program.Vars[f.Links[last]].Step
				return numeric.Round(l.upper[last]+step, step) == links[last] && slices.Equal(l.upper[:last], links[:last]) && slices.Equal(l.answer, answer)
			})
			if k >= 0 {
				open[k].upper = links
				return open[k]
			}
			lines = append(lines, &line{answer, links, links})
			return lines[len(lines)-1]
		})
	}
	first := m.addChoice(follower, list.Map(lines, func(l *line) []float64 { return l.answer }))
	for j, v := range f.Links {
		m.MIP.AddRow(m.weighted(v, first, len(lines), 0, math.Inf(1), func(k int) float64 { return lines[k].lower[j] }))
		m.MIP.AddRow(m.weighted(v, first, len(lines), math.Inf(-1), 0, func(k int) float64 { return lines[k].upper[j] }))
	}
	return true, nil
}
