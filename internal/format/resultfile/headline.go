package resultfile

import (
	"math"

	"bilc/models"
)

// A Headline is the part of a stored result that can be read without its model.
type Headline struct {
	Status     models.Status `json:"status"`
	Reason     string        `json:"reason"`
	Objective  Number        `json:"objective"`
	Bound      Number        `json:"bound"`
	Gap        Number        `json:"gap"`
	Verified   bool          `json:"verified"`
	WorstCase  Number        `json:"worst_case"`
	AsDemanded *Demand       `json:"as_demanded"`
	Stats      Stats         `json:"stats"`
}

// NoHeadline knows no number. Read into it, so that one that is missing isn't taken for 0.
func NoHeadline() Headline {
	unknown := Number(math.NaN())
	return Headline{Objective: unknown, Bound: unknown, Gap: unknown, WorstCase: unknown}
}
