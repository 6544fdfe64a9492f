package brute

import (
	"fmt"
	"strings"

	"bilc/models"
)

// Dump writes a model out for the message of a failed test.
func Dump(b *models.Bilevel) string {
	var text strings.Builder
	fmt.Fprintf(&text, "model %s\n", b.Name)
	dumpBlock(&text, b, "leader", &b.Leader)
	for f := range b.Followers {
		dumpBlock(&text, b, "follower "+b.Followers[f].Label.String(), &b.Followers[f])
	}
	return text.String()
}

func dumpBlock(text *strings.Builder, b *models.Bilevel, title string, block *models.Block) {
	fmt.Fprintln(text, title)
	for v := block.First; v < block.End; v++ {
		variable := b.Vars[v]
		fmt.Fprintf(text, "  var %s in %v..%v step %v  (#%d)\n", variable.Label, variable.Lower, variable.Upper, variable.Step, v)
	}
	name := func(v int) string {
		if v >= block.First && v < block.End {
			return b.Vars[v].Label.String()
		}
		return b.VarName(v)
	}
	sense := "minimize"
	if block.Sense == models.Maximize {
		sense = "maximize"
	}
	fmt.Fprintf(text, "  %s%s\n", sense, dumpExpr(block.Objective, name))
	for _, row := range block.Constraints {
		fmt.Fprintf(text, "  %s: %v <=%s <= %v\n", row.Label, row.Lower, dumpExpr(row.Expr, name), row.Upper)
	}
}

func dumpExpr(e models.Expr, name func(int) string) string {
	var text strings.Builder
	for _, t := range e.Terms {
		fmt.Fprintf(&text, " %+g %s", t.Coef, name(t.Var))
	}
	for _, p := range e.Products {
		fmt.Fprintf(&text, " %+g %s*%s", p.Coef, name(p.Leader), name(p.Follower))
	}
	if e.Const != 0 || text.Len() == 0 {
		fmt.Fprintf(&text, " %+g", e.Const)
	}
	return text.String()
}
