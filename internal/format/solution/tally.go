package solution

import (
	"fmt"

	"bilc/lang"
	"bilc/models"
)

// A tally keeps one message for each declaration, and counts the rest.
type tally struct {
	counts map[*models.Decl]int
	decls  []*models.Decl
	firsts lang.Diagnostics
}

// isFirst counts a fault, and reports whether its message is wanted.
func (t *tally) isFirst(decl *models.Decl) bool {
	if t.counts == nil {
		t.counts = map[*models.Decl]int{}
	}
	t.counts[decl]++
	return t.counts[decl] == 1
}

func (t *tally) add(decl *models.Decl, fault lang.Diagnostic) {
	t.decls, t.firsts = append(t.decls, decl), append(t.firsts, fault)
}

func (t *tally) list() lang.Diagnostics {
	var list lang.Diagnostics
	for i, fault := range t.firsts {
		if more := t.counts[t.decls[i]] - 1; more > 0 {
			fault.Message += fmt.Sprintf(" (and %d more like it)", more)
		}
		list = append(list, fault)
	}
	return list
}
