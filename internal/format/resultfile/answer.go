package resultfile

import "bilc/models"

// NewAnswer nests the values of a follower's own variables, as they stand under its name in a result.
// It is nil if they are.
func NewAnswer(b *models.Bilevel, follower int, values []float64) *Values {
	if values == nil {
		return nil
	}
	root := newObject()
	for j, value := range values {
		root.add(Entry{Label: b.Vars[b.Followers[follower].First+j].Label, Value: value}, false)
	}
	return root
}
