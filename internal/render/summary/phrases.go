package summary

import (
	"io"
	"strings"

	"bilc/internal/base/pieces"
	"bilc/models"
)

// AnswerItems spells the values of a follower's own variables: buy[p1], sacks[rye]=3. It leaves out those that are 0.
func AnswerItems(b *models.Bilevel, follower int, values []float64) []string {
	return answerItems(b, follower, values, models.Label.String)
}

// AnswerInWords is AnswerItems in the model's own words, where it has any: "Buys p1".
func AnswerInWords(b *models.Bilevel, follower int, values []float64) []string {
	return answerItems(b, follower, values, func(l models.Label) string {
		if l.Decl.Caption.Text == "" {
			return l.String()
		}
		return strings.TrimSpace(l.Decl.Caption.Text + " " + strings.Join(l.Index, ","))
	})
}

func answerItems(b *models.Bilevel, follower int, values []float64, name func(models.Label) string) []string {
	var items []string
	for j, value := range values {
		switch v := &b.Vars[b.Followers[follower].First+j]; {
		case value == 0 || pieces.IsHelper(v.Label):
		case value == 1 && v.Lower >= 0 && v.Upper == 1:
			items = append(items, Printable(name(v.Label)))
		default:
			items = append(items, Printable(name(v.Label))+"="+Number(value))
		}
	}
	if len(items) == 0 {
		return []string{"nothing"}
	}
	return items
}

// ObjectiveName is the name of a block's objective.
func ObjectiveName(block *models.Block) string { return Objective(block).Name }

// ShareHeading heads what a follower adds to the leader's objective, beside the follower's own.
func ShareHeading(b *models.Bilevel, follower int) string {
	name := ObjectiveName(&b.Leader)
	if name == "objective" || name == ObjectiveName(&b.Followers[follower]) {
		return "leader's " + name
	}
	return name
}

// WriteRisks prints the lines on ties that stand under a result's objective, if it rests on any.
func WriteRisks(w io.Writer, b *models.Bilevel, r *models.Result) error {
	p := newPrinter(w, Options{})
	p.ties(b, r)
	return p.finish()
}
