package pairs

import (
	"cmp"
	"context"
	"slices"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/base/pieces"
)

// compass seeks a first solution for SCIP, which may find none where a factor has no bounds. It moves one of the leader's variables
// at a time and lets the followers answer, and halves its steps when no move helps (Kolda, Lewis and Torczon, 2003).
func (m *Method) compass(ctx context.Context) error {
	b, form := m.Oracle.Program, m.form
	at, followers := form.Origin(), form.FollowersIn(list.Indices(len(b.Vars)))
	steps := make([]float64, pieces.DeclaredEnd(b, &b.Leader))
	for v := range steps {
		steps[v] = min(form.Columns[v].Upper-form.Columns[v].Lower, tuning.widestStep*form.Sizes[v])
		if v < len(m.Start) && numeric.IsFinite(m.Start[v]) {
			at[v] = form.Column(v, m.Start[v])
		}
	}
	var work int64
	found := false
	try := func(columns []float64) (kept bool, err error) {
		for v, value := range pieces.Filled(b, form.Point(columns))[:b.Leader.End] {
			columns[v] = form.Column(v, value)
		}
		answered, err := form.Respond(ctx, columns, followers, func(spent int) { work += int64(spent) })
		if answered {
			kept, err = m.ledger.Offer(form.Point(columns))
		}
		if kept {
			at, found = columns, true
		}
		return kept, err
	}
	_, err := try(slices.Clone(at))
	for scale := 0.5; err == nil && scale > tuning.finestStep && work < tuning.probeWork; {
		moved := false
		for k := 0; err == nil && k < 2*len(steps) && work < tuning.probeWork; k++ {
			v, next, kept := k/2, slices.Clone(at), false
			next[v] = form.Column(v, (at[v]+float64(1-k%2*2)*scale*steps[v])*cmp.Or(b.Vars[v].Step, 1))
			if next[v] != at[v] {
				kept, err = try(next)
			}
			moved = moved || kept
		}
		if !moved {
			scale /= 2
		}
	}
	if err != nil || !found {
		return err
	}
	return m.offerRough(at)
}
