package markdown

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestCellsStayText(t *testing.T) {
	table := Table{Header: []string{"Name", "n"}, Labels: 1}
	table.Add("best_known[é]", "12")
	table.Add("<b>|_x_\n[a](b)")
	want := `| Name                 |   n |
|----------------------|----:|
| best_known[é]        |  12 |
| \<b\>\|\_x\_ [a]\(b) |     |
`
	if diff := cmp.Diff(want, table.String()); diff != "" {
		t.Error(diff)
	}
}
