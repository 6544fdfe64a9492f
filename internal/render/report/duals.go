package report

import "bilc/internal/format/resultfile"

// duals lists those that the result has.
func (r *Facts) duals() section {
	s := section{ID: "duals", Title: "What the followers' constraints are worth", Lead: "A dual is the rate at which a follower's best objective rises with the right side of its constraint."}
	all := resultfile.Duals(r.Program, r.Result)
	if all == nil {
		return s
	}
	t := newTable(len(all))
	t.addColumn(column{Heading: "constraint"}, func(row int) cell { return cell{Text: r.Program.Qualify(all[row].Follower, all[row].Label)} })
	t.addColumn(column{Heading: "dual", Numeric: true}, func(row int) cell { return numberCell(all[row].Value, brief) })
	t.foldZeros(func(row int) bool { return all[row].Value == 0 })
	s.Tables = []*table{t}
	return s
}
