package resultfile

import (
	"bilc/internal/base/beyond"
	"bilc/models"
)

// A Dual is that of one of a follower's constraints.
type Dual struct {
	Follower int
	Entry
}

// Duals lists those that a result has: all that were asked for, and those that the leader uses.
func Duals(b *models.Bilevel, r *models.Result) (all []Dual) {
	if r.Point == nil {
		return nil
	}
	place := map[string]int{}
	entry := func(f int, label models.Label) *Entry {
		name := b.Qualify(f, label)
		if _, known := place[name]; !known {
			place[name], all = len(all), append(all, Dual{f, Entry{Label: label}})
		}
		return &all[place[name]].Entry
	}
	for f, rates := range r.Duals {
		for i, rate := range rates {
			if label := b.Followers[f].Constraints[i].Label; label.Decl.Kind == models.DeclConstraint {
				e := entry(f, label)
				e.Value = Short(e.Value + rate) // a constraint may be several rows
			}
		}
	}
	for v := beyond.Decisions(b); v < len(b.Vars); v++ {
		entry(b.Vars[v].Owner, b.Vars[v].Label).Value = Short(r.Point[v])
	}
	return all
}

// NewDuals nests them as values are, with their zeros. It is nil if the result has none and none were asked for.
func NewDuals(b *models.Bilevel, r *models.Result) *Values {
	all := Duals(b, r)
	if all == nil && r.Duals == nil {
		return nil
	}
	root := newObject()
	for _, d := range all {
		root.at(b.Followers[d.Follower].Label).add(d.Entry, true)
	}
	return root
}

// NestDuals nests some of one follower's duals, as they stand under its name.
func NestDuals(duals []Dual) *Values {
	root := newObject()
	for _, d := range duals {
		root.add(d.Entry, true)
	}
	return root
}
