package compile

import (
	"cmp"
	"slices"

	"bilc/lang"
	"bilc/models"
)

// addCaptions gives the program what the model says about showing it.
func (a *assembler) addCaptions() {
	a.out.Title, a.out.Currency = a.model.Title, a.model.Currency
	by := map[*lang.Decl]*lang.Decl{}
	for _, show := range a.model.Shows {
		caption := models.Caption{Text: show.Caption, Unit: show.Unit}
		if decl := a.decls[a.tables[show.Name.Decl.ID]]; decl != nil {
			decl.Caption = caption
		} else {
			if a.out.Captions == nil {
				a.out.Captions = map[string]models.Caption{}
			}
			a.out.Captions[show.Name.Name.Text] = caption
		}
		if show.By != nil {
			by[show.Name.Decl] = show.By.Decl
		}
	}
	a.addCurrency()
	for _, t := range a.tables {
		switch param := by[t.decl]; {
		case a.decls[t] == nil:
		case param != nil:
			a.decls[t].Grouping = a.grouping(t, a.tables[param.ID])
		case t.decl.Kind == lang.FollowerDecl || t.decl.Kind == lang.VarDecl && t.decl.Block == a.model.Leader:
			a.decls[t].Grouping = a.naturalGrouping(t)
		}
	}
}

// addCurrency is the unit of the leader's objective, of prices, and of the objectives of those who pay them.
func (a *assembler) addCurrency() {
	if a.out.Currency == "" || a.faults != nil {
		return
	}
	inCurrency := func(decl *models.Decl) { decl.Caption.Unit = cmp.Or(decl.Caption.Unit, a.out.Currency) }
	inCurrency(a.out.Leader.ObjectiveDecl)
	for _, follower := range a.out.Followers {
		for _, p := range follower.Objective.Products {
			inCurrency(follower.ObjectiveDecl)
			inCurrency(a.out.Vars[p.Leader].Label.Decl)
		}
	}
}

// naturalGrouping takes the first parameter that puts the members into another set, at least two to a group on average.
func (a *assembler) naturalGrouping(t *table) *models.Grouping {
	for _, param := range a.tables {
		if param.decl.Attribute("in") == nil || t.decl.GroupAxis(param.decl) < 0 || param.partial {
			continue
		}
		if groups := len(slices.Compact(slices.Sorted(slices.Values(param.values)))); groups > 1 && 2*groups <= len(param.values) {
			return a.grouping(t, param)
		}
	}
	return nil
}

func (a *assembler) grouping(t, param *table) *models.Grouping {
	grouping := &models.Grouping{Param: param.decl.Name.Text, Subscript: t.decl.GroupAxis(param.decl), Of: map[string]string{}}
	a.within(param, func() {
		f := a.newFrame(param)
		f.eachEntry(param.loop, func() {
			var value atom
			if position := param.keys.find(f.key()); position >= 0 {
				value = param.values[position]
			} else if param.fallback() != nil {
				value = f.value(param.fallback())
			}
			grouping.Of[f.text(f.key()[0])] = f.text(value)
		})
	})
	return grouping
}
