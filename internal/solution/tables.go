package solution

import (
	"context"

	"bilc/lang"
)

func (r *reader) readTables(context.Context, string) {
	r.faults = append(r.faults, lang.Errorf(r.source.Span(), "only a .json solution can be read"))
}
