package compile

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"bilc/lang"
	"bilc/models"
)

// prepare parses a model and its JSON data, which may be empty.
func prepare(text, json string) (*lang.Model, []lang.Dataset, error) {
	model, faults := lang.Parse("m.bilevel", []byte(text))
	if faults.HasErrors() {
		return nil, nil, faults
	}
	if json == "" {
		return model, nil, nil
	}
	data, faults := lang.ReadJSON("d.json", []byte(json), model.Schema())
	if faults.HasErrors() {
		return nil, nil, faults
	}
	return model, []lang.Dataset{data}, nil
}

func groundText(text, json string) (*models.Bilevel, error) {
	model, data, err := prepare(text, json)
	if err != nil {
		return nil, err
	}
	return Ground(context.Background(), model, data...)
}

func mustGround(t *testing.T, text, json string) *models.Bilevel {
	t.Helper()
	program, err := groundText(text, json)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// listing spells out a whole program, exactly.
func listing(b *models.Bilevel) string {
	var out strings.Builder
	for i, block := range append([]models.Block{b.Leader}, b.Followers...) {
		fmt.Fprintf(&out, "%s\n", block.Label)
		for _, v := range b.Vars[block.First:block.End] {
			fmt.Fprintf(&out, "  var %s in [%v, %v]", v.Label, v.Lower, v.Upper)
			if v.Step != 0 {
				fmt.Fprintf(&out, " step %v", v.Step)
			}
			if v.Owner != i-1 {
				fmt.Fprintf(&out, " with the wrong owner %d", v.Owner)
			}
			out.WriteString("\n")
		}
		fmt.Fprintf(&out, "  %s %s\n", [...]string{"minimize", "maximize"}[block.Sense], spellExpr(b, block.Objective))
		for _, let := range block.Lets {
			fmt.Fprintf(&out, "  let %s = %s\n", let.Label, spellExpr(b, let.Expr))
		}
		for _, c := range block.Constraints {
			fmt.Fprintf(&out, "  %s: ", c.Label)
			if !math.IsInf(c.Lower, 0) {
				fmt.Fprintf(&out, "%v <= ", c.Lower)
			}
			out.WriteString(spellExpr(b, c.Expr))
			if !math.IsInf(c.Upper, 0) {
				fmt.Fprintf(&out, " <= %v", c.Upper)
			}
			out.WriteString("\n")
		}
	}
	return out.String()
}

func spellExpr(b *models.Bilevel, e models.Expr) string {
	var parts []string
	for _, term := range e.Terms {
		parts = append(parts, fmt.Sprintf("%v %s", term.Coef, b.VarName(term.Var)))
	}
	for _, p := range e.Products {
		parts = append(parts, fmt.Sprintf("%v %s*%s", p.Coef, b.VarName(p.Leader), b.VarName(p.Follower)))
	}
	if e.Const != 0 || parts == nil {
		parts = append(parts, fmt.Sprint(e.Const))
	}
	return strings.Join(parts, " + ")
}
