package compile

import (
	"strings"

	"bilc/lang"
)

// runCheck reports the first entry at which a check fails, and counts the others.
func (f *frame) runCheck() {
	decl := f.table.decl
	var fault lang.Diagnostic
	var others []string
	failures := 0
	f.eachEntry(f.table.loop, func() {
		if f.holds(decl.Value) {
			return
		}
		failures++
		if failures == 1 {
			fault = lang.Errorf(decl.Value.Span(), "check %s fails%s", f.entryName(f.table, f.key()), f.sides(decl.Value))
		} else if len(others) < 3 {
			others = append(others, f.entryName(f.table, f.key()))
		}
	})
	if rest := failures - 1 - len(others); rest > 0 {
		others = append(others, "and "+grouped(float64(rest))+" more")
	}
	if others != nil {
		fault = fault.WithNote(lang.Span{}, "so do %s", strings.Join(others, ", "))
	}
	if failures > 0 {
		panic(fault.WithHint("the data does not meet this condition of the model"))
	}
}

// sides shows the values that a failed comparison had.
func (f *frame) sides(condition lang.Expr) string {
	chain, ok := condition.(*lang.Chain)
	if !ok || len(chain.Ops) > 1 || !isOrdering(chain.Ops[0].Text) || chain.Operands[0].Type().Kind != lang.ScalarKind {
		return ""
	}
	return ": " + f.quote(f.value(chain.Operands[0])) + " is not " + chain.Ops[0].Text + " " + f.quote(f.value(chain.Operands[1]))
}
