package summary

import (
	"bilc/internal/format/resultfile"
	"bilc/models"
)

// A Balance says why a convex follower answers as it does: what it would gain by moving, its constraints' duals take away.
type Balance struct {
	Index  int
	Answer Choice
	Duals  []resultfile.Dual
}

// duals leaves the zeros out of a long list.
func (p *printer) duals(b *models.Bilevel, duals []resultfile.Dual) {
	t := &table{}
	t.addColumn("constraint", false)
	t.addColumn("dual", true)
	for _, d := range duals {
		if d.Value == 0 && !p.All && len(duals) > denseRows && len(t.rows) > 0 {
			t.zeros++
		} else {
			t.rows = append(t.rows, []string{Printable(b.Qualify(d.Follower, d.Label)), Number(d.Value)})
		}
	}
	if t.rows != nil {
		p.table(t)
	}
}

func (p *accountPrinter) balances(balances []Balance) {
	var rows [][]string
	var duals []resultfile.Dual
	for _, f := range balances {
		rows = append(rows, []string{
			p.Program.Followers[f.Index].Label.String(), Number(f.Answer.Objective), Number(f.Answer.Share), p.answer(f.Index, f.Answer.Values, 6),
		})
		duals = append(duals, f.Duals...)
	}
	if rows == nil {
		return
	}
	p.heading("Followers' best answers")
	p.tabulate([]column{text("follower"), figure("objective"), figure(ShareHeading(p.Program, balances[0].Index)), text("answer")}, rows)
	if duals != nil {
		p.heading("How fast each one's objective would rise with the right side of its constraints")
		p.duals(p.Program, duals)
	}
}
