package summary

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"bilc/models"
)

// Answer spells the values of a follower's own variables: buy[p1], sacks[rye]=3. It leaves out those that are 0.
func Answer(b *models.Bilevel, follower int, values []float64) string {
	return strings.Join(AnswerItems(b, follower, values), ", ")
}

// AnswerItems is Answer before it is joined.
func AnswerItems(b *models.Bilevel, follower int, values []float64) []string {
	var items []string
	for j, value := range values {
		switch v := &b.Vars[b.Followers[follower].First+j]; {
		case value == 0:
		case value == 1 && v.Lower >= 0 && v.Upper == 1:
			items = append(items, Printable(v.Label.String()))
		default:
			items = append(items, Printable(v.Label.String())+"="+Number(value))
		}
	}
	if len(items) == 0 {
		return []string{"nothing"}
	}
	return items
}

// Some joins the first few items, and counts the rest.
func Some(items []string, few int) string {
	if len(items) <= few+1 {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:few], ", "), len(items)-few)
}

// ObjectiveName is the name of a block's objective.
func ObjectiveName(block *models.Block) string {
	if block.ObjectiveDecl == nil {
		return "objective"
	}
	return block.ObjectiveDecl.Name
}

// ShareHeading heads what a follower adds to the leader's objective, beside the follower's own.
func ShareHeading(b *models.Bilevel, follower int) string {
	name := ObjectiveName(&b.Leader)
	if name == "objective" || name == ObjectiveName(&b.Followers[follower]) {
		return "leader's " + name
	}
	return name
}

// A Column heads a column of a table. A numeric one is aligned on the right.
type Column struct {
	Heading string
	Numeric bool
}

// WriteTable lays out rows after an empty line, as a result's tables are, and reports whether it cut them short.
func WriteTable(w io.Writer, columns []Column, rows [][]string, options Options) (cut bool) {
	p, t := &printer{Options: options, out: bufio.NewWriter(w)}, &table{}
	if p.Bold == nil {
		p.Bold = func(text string) string { return text }
	}
	for _, column := range columns {
		t.addColumn(Printable(column.Heading), column.Numeric)
	}
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cell != "" {
				cells[i] = Printable(cell)
			}
		}
		t.rows = append(t.rows, cells)
	}
	p.table(t)
	_ = p.out.Flush() // the caller's writer keeps its error
	return p.cut
}

// WriteRisks prints the lines on ties that stand under a result's objective, if it rests on any.
func WriteRisks(w io.Writer, b *models.Bilevel, r *models.Result) error {
	p := &printer{out: bufio.NewWriter(w)}
	p.ties(b, r)
	return p.out.Flush()
}
