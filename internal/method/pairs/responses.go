package pairs

import (
	"context"
	"slices"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
)

// Seek implements tree.Heuristic. The followers answer the leader's values at the node, which decides every pair, and the
// leader then does its best while the pairs stay so. From a new best solution it goes on across the pairs of which both sides hold.
func (p *part) Seek(ctx context.Context, t *tree.Tree) error {
	if t.Round > 0 && t.Depth() > 0 || p.seeking*tuning.seekShare > t.Work() {
		return nil
	}
	if err := p.answer(ctx, t.X, nil); err != nil {
		return err
	}
	for p.best != nil && !slices.Equal(p.best, p.explored) {
		p.explored = p.best
		if err := p.explore(ctx, p.Around(p.best)); err != nil {
			return err
		}
	}
	return nil
}

// answer searches the face on which the followers' answers to some columns lie, within more limits.
func (p *part) answer(ctx context.Context, own []float64, limits []tree.Limit) error {
	f := p.forest
	columns := f.form.Origin()
	p.scatter(own, columns)
	answered, err := f.form.Respond(ctx, columns, p.followers, func(work int) { p.seeking += int64(work) })
	p.seeking += int64(10 * len(columns))
	if !answered {
		return err
	}
	at := make([]float64, len(p.Source))
	for j, source := range p.Source {
		at[j] = columns[source]
		if source < f.Oracle.Program.Leader.End && p.Columns[j].Integer && f.form.Sees(source) {
			limits = append(limits, tree.Limit{Column: j, Interval: numeric.Point(at[j])})
		}
	}
	for _, pair := range p.Pairs {
		if !p.Columns[pair[0].Column].Integer {
			limits = append(limits, p.Likelier(pair, at).Limit())
		}
	}
	return p.explore(ctx, limits)
}

func (p *part) explore(ctx context.Context, limits []tree.Limit) error {
	if p.aside == nil {
		p.aside = p.newTree()
	}
	before := p.aside.Work()
	p.aside.Plant(limits...)
	for dives := 0; dives < tuning.faceDives && !p.aside.Done(); dives++ {
		if err := p.aside.Dive(ctx); err != nil {
			return err
		}
	}
	p.seeking += p.aside.Work() - before
	return nil
}

// tryStart begins with the leader's values in the start, so that they stay if nothing is better.
func (f *forest) tryStart() error {
	for _, p := range f.parts {
		own, limits := make([]float64, len(p.Source)), []tree.Limit(nil)
		for j, source := range p.Source {
			if source < min(len(f.Start), f.Oracle.Program.Leader.End) && numeric.IsFinite(f.Start[source]) {
				own[j] = f.form.Column(source, f.Start[source])
				limits = append(limits, tree.Limit{Column: j, Interval: numeric.Point(own[j])})
			} else {
				own[j] = min(max(0, p.Columns[j].Lower), p.Columns[j].Upper)
			}
		}
		if limits == nil {
			continue
		}
		if err := p.answer(f.ctx, own, limits); err != nil {
			return err
		}
	}
	if f.Start == nil {
		return nil
	}
	return f.report()
}
