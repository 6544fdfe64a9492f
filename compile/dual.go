package compile

import (
	"math"
	"slices"

	"bilc/lang"
	"bilc/models"
)

// A dual is an entry of a follower's constraint whose dual the leader uses.
type dual struct {
	table *table
	index []string
}

type dualKey struct {
	table *table
	entry string
}

// dual gives the column of the dual of the constraint that a reference names.
func (f *frame) dual(ref *lang.Ref) int {
	t, key := f.need(ref.Decl), f.keyOf(ref)
	if !t.admits(key) {
		panic(f.outsideDomain(ref, t, key))
	}
	known := dualKey{t, f.quote(key...)}
	if column, found := f.dualColumns[known]; found {
		return column
	}
	block := f.tables[t.decl.Block.ID]
	instance, index := block.keys.find(key[:block.arity]), f.all(key[block.arity:])
	if t.frame.enter(key) == nil && t.frame.hasLogic(t.decl.Value) {
		panic(f.fault(ref, "%s has no dual, since it is not one comparison", f.entryName(t, key)).
			WithHint("state the comparison whose dual is wanted as a constraint of its own"))
	}
	table := f.pieces()
	if f.dualColumns == nil {
		f.dualColumns = map[dualKey]int{}
	}
	f.dualColumns[known], f.duals = len(table.Vars), extend(f.duals, dual{t, index})
	table.Vars = extend(table.Vars, models.Variable{Owner: f.firstOwner(block.decl) + instance, Lower: math.Inf(-1), Upper: math.Inf(1)})
	return f.dualColumns[known]
}

// hasLogic reports whether the constraint's entry at hand is more than one comparison.
func (f *frame) hasLogic(e lang.Expr) bool {
	if choice, ok := e.(*lang.If); ok && !choice.Condition.Type().HasVariables() {
		return f.hasLogic(f.branch(choice))
	}
	chain, ok := e.(*lang.Chain)
	return !ok || !isOrdering(chain.Ops[0].Text)
}

func (a *assembler) addDuals() {
	for i, d := range a.duals {
		v := a.nodes.Vars[a.columns+i]
		v.Label = models.Label{Decl: a.decls[d.table], Index: d.index}
		a.out.Vars = extend(a.out.Vars, v)
	}
	a.out.Vars = slices.Clip(a.out.Vars)
}
