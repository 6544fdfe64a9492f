package audit

import (
	"math"

	"bilc/internal/format/resultfile"
	"bilc/internal/verify"
	"bilc/models"
)

// A Document is a verdict as JSON. Scripts read it, so a key may be added but never changed.
type Document struct {
	Format    int               `json:"format"`
	Verified  bool              `json:"verified"`
	Exact     bool              `json:"exact"`
	Forgiven  string            `json:"forgiven,omitempty"`
	Objective resultfile.Number `json:"objective"`
	WorstCase resultfile.Number `json:"worst_case"`
	AtRisk    []string          `json:"at_risk"`
	Reason    string            `json:"reason,omitempty"`
	Faults    []FaultDocument   `json:"faults"`
}

// A FaultDocument is one fault as JSON.
type FaultDocument struct {
	Kind    verify.Kind        `json:"kind"`
	Name    string             `json:"name"`
	Message string             `json:"message"`
	Better  *resultfile.Values `json:"better,omitempty"`
	Saving  *resultfile.Number `json:"saving,omitempty"`
}

// Document lays out a verdict on the program b.
func (v *Verdict) Document(b *models.Bilevel) Document {
	d := Document{
		Format: resultfile.Format, Verified: len(v.Faults) == 0, Exact: len(v.Faults) == 0 && v.Forgiven == nil,
		Objective: resultfile.Number(v.Objective), WorstCase: resultfile.Number(v.WorstCase),
		AtRisk: resultfile.AtRisk(b, v.Result()), Faults: []FaultDocument{},
	}
	if v.Forgiven != nil {
		d.Forgiven = v.Forgiven.Message
	}
	for _, fault := range v.Faults {
		entry := FaultDocument{Kind: fault.Kind, Name: fault.Name, Message: fault.Message}
		if fault.Better != nil {
			entry.Better, entry.Saving = resultfile.NewAnswer(b, fault.Owner, fault.Better), new(resultfile.Number(fault.Saving))
		}
		d.Faults = append(d.Faults, entry)
	}
	if !d.Verified {
		d.Reason = v.Faults[0].Message
	}
	return d
}

// Result restates the verdict on a solution as a result with no bound.
func (v *Verdict) Result() *models.Result {
	return &models.Result{Status: models.Feasible, Point: v.Point, Objective: v.Objective, Bound: math.NaN(), WorstCase: v.WorstCase, AtRisk: v.AtRisk}
}
