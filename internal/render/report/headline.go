package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/internal/base/spell"
	"bilc/internal/format/resultfile"
	"bilc/internal/render/summary"
	"bilc/models"
)

func (r *Facts) subtitle() string {
	leader := "the leader"
	if decl := r.Program.Leader.Label.Decl; decl != nil && decl.Name != "leader" {
		leader = summary.Word(decl)
	}
	aim := "maximises"
	if r.Program.Leader.Sense == models.Minimize {
		aim = "minimises"
	}
	text := fmt.Sprintf("%s %s %s, with %s", leader, aim, r.objectiveName(), spell.Count(len(r.Program.Followers), "follower"))
	if r.Fixed != "" {
		text += ", at the values in " + r.Fixed
	}
	if locked := r.lockedCount(); locked > 0 {
		text += fmt.Sprintf(" and %s fixed", spell.Count(locked, "value"))
	}
	if changes := slices.Concat(r.scalings(), r.Changes); changes != nil {
		text += ", if " + spell.Some(changes, 4)
	}
	return text
}

func (r *Facts) status() badge {
	switch status := r.Result.Status; status {
	case models.Optimal:
		return badge{string(status), good}
	case models.Feasible:
		return badge{string(status), "info"}
	default:
		return badge{string(status), bad}
	}
}

func (r *Facts) lockedCount() int {
	return len(slices.DeleteFunc(slices.Clone(r.Locked[:min(len(r.Locked), r.Program.Leader.End)]), math.IsNaN))
}

func (r *Facts) scalings() (texts []string) {
	for _, scale := range r.Scaled {
		at := strings.LastIndex(scale, "=")
		texts = append(texts, summary.WordFor(r.Program, scale[:at])+" × "+scale[at+1:])
	}
	return texts
}

// earned is a result's objective, or what it would be as demanded. It is NaN if there is neither.
func earned(result *models.Result) (objective float64, note string) {
	switch {
	case result == nil:
	case result.AsDemanded != nil:
		return result.AsDemanded.Objective, "as demanded, which breaks " + spell.Count(len(result.AsDemanded.Broken), "constraint")
	case result.Point != nil:
		return result.Objective, ""
	}
	return math.NaN(), ""
}

func (r *Facts) cards() []card {
	now, note := earned(r.Result)
	if math.IsNaN(now) {
		return nil
	}
	cards := []card{{Label: r.objectiveName(), Figure: r.money(now), Note: cmp.Or(note, "if ties go the leader's way")}}
	if before, note := earned(r.StartResult); !math.IsNaN(before) {
		change := card{"Change", r.moneyChange(difference(now, before)), "", toneOf(r.Program.Leader.Sense.Sign() * difference(now, before))}
		if before != 0 {
			change.Figure, change.Note = percent(relative(now, before)), change.Figure
		}
		cards = append(cards, card{Label: "Before", Figure: r.money(before), Note: strings.TrimSuffix("in "+r.startName()+", "+note, ", ")}, change)
	}
	if r.Result.Point != nil {
		cards = append(cards, r.worstCard())
	}
	return cards
}

func (r *Facts) worstCard() card {
	c := card{Label: "Worst case", Figure: r.money(r.Result.WorstCase), Note: "if ties go against the leader", Tone: warn}
	switch {
	case math.IsNaN(r.Result.WorstCase):
		c.Note, c.Tone = "there was no time to work it out", quiet
	case difference(r.Result.WorstCase, r.Result.Objective) == 0:
		c.Note, c.Tone = "the same, however ties fall", good
	}
	return c
}

func (r *Facts) gapCard() card {
	switch gap := resultfile.Gap(r.Result); {
	case r.Fixed != "":
		return card{"Gap", "–", "these values were given, not searched for", quiet}
	case math.IsNaN(gap):
		return card{"Gap", "unknown", "the search ended with no bound", warn}
	case gap > 0:
		return card{"Gap", summary.Percent(gap), "no decision can beat " + r.money(r.Result.Bound), warn}
	case r.Result.Stats.Algorithm == "pessimistic":
		return card{"Gap", "0%", "proven: no decision has a better worst case", good}
	case r.lockedCount() > 0:
		return card{"Gap", "0%", "proven: no decision with the values that were fixed does better", good}
	case r.Margin > 0:
		return card{"Gap", "0%", "proven: no decision with a margin of " + brief(r.Margin) + " does better", good}
	}
	return card{"Gap", "0%", "proven: no decision does better", good}
}

// risks are what could keep the decision from earning its objective.
func (r *Facts) risks() (risks []notice) {
	result := r.Result
	add := func(tone, format string, args ...any) {
		risks = append(risks, notice{fmt.Sprintf(format, args...), tone})
	}
	if result.AsDemanded != nil {
		add(bad, "These values are infeasible. What followers would ask for breaks %s.", r.breaches(result.AsDemanded))
	}
	if result.Point == nil {
		return risks
	}
	if math.Abs(difference(result.WorstCase, result.Objective)) > 0 {
		share := ""
		if change := relative(result.WorstCase, result.Objective); numeric.IsFinite(change) {
			share = " (" + percent(change) + ")"
		}
		add(warn, "This result rests on ties. If followers that are indifferent choose against the leader, %s is %s%s.%s",
			r.objectiveName(), r.money(result.WorstCase), share, r.marginAdvice())
	}
	var names []string
	for _, i := range result.AtRisk {
		names = append(names, summary.Phrase(r.Program.Leader.Constraints[i].Label))
	}
	if names != nil {
		add(warn, "A tie could break %s.", spell.Some(names, 5))
	}
	if risks == nil && !math.IsNaN(result.WorstCase) {
		add(good, "No tie matters: %s is the same, and every constraint holds, however followers break them.", r.objectiveName())
	}
	if gap := resultfile.Gap(result); r.Fixed == "" && gap > 0 {
		add("info", "It is not proven to be the best: another decision may reach up to %s.", r.money(result.Bound))
	} else if r.Fixed == "" && math.IsNaN(gap) {
		add("info", "It is not proven to be the best.")
	}
	return risks
}

func (r *Facts) breaches(demand *models.Demand) string {
	var texts []string
	for _, breach := range demand.Broken {
		label := r.Program.Leader.Constraints[breach.Constraint].Label
		texts = append(texts, summary.Phrase(label)+" by "+summary.Amount(brief(breach.Excess), label.Decl.Caption.Unit))
	}
	return spell.Some(texts, 5)
}

func (r *Facts) notices() (notices []notice) {
	result := r.Result
	add := func(tone, format string, args ...any) {
		notices = append(notices, notice{fmt.Sprintf(format, args...), tone})
	}
	if result.Reason != "" && result.AsDemanded == nil {
		add(bad, "%s.", capitalised(result.Reason))
	}
	if result.Status == models.Unknown {
		add(bad, "The search stopped with no verified solution.")
	} else if result.Status == models.Infeasible && r.Fixed == "" && r.Locked == nil && r.Margin == 0 {
		add("info", "bilc explain names the constraints that conflict.")
	}
	switch start := r.StartResult; {
	case r.Start == nil || r.Now == nil:
	case start == nil && r.Lapse == nil:
		add("info", "%s lacks some of the leader's values, so only those that it has are compared.", r.startName())
	case start != nil && start.AsDemanded != nil:
		add("info", "The start, %s, is itself infeasible: what followers would ask for breaks %s.", r.startName(), r.breaches(start.AsDemanded))
	case start != nil && start.Point == nil:
		add("info", "The start, %s, is itself %s, so it has no objective to compare with: %s.", r.startName(), start.Status, start.Reason)
	}
	if errors.Is(r.Lapse, context.Canceled) || errors.Is(r.Lapse, context.DeadlineExceeded) {
		add("info", "There was no time for all of the analysis, so some of it is missing. bilc explain gives the rest.")
	} else if r.Lapse != nil {
		add("info", "Some of the analysis is missing, since it could not be worked out: %v.", r.Lapse)
	}
	for _, warning := range result.Warnings {
		add("info", "Warning: %s.", warning)
	}
	return notices
}

// marginAdvice is given only where --margin applies.
func (r *Facts) marginAdvice() string {
	if !r.TakesMargin || !r.isPriced() {
		return ""
	}
	return " Solving with --margin finds prices that need no tie."
}

func (r *Facts) facts() []fact {
	var facts []fact
	add := func(label string, texts ...string) {
		if text := strings.Join(texts, ", "); text != "" {
			facts = append(facts, fact{label, text})
		}
	}
	var files []string
	for _, file := range r.Files {
		files = append(files, filepath.Base(file))
	}
	stats := r.Result.Stats
	add("Read from", spell.Some(files, 8))
	add("Scaled", r.Scaled...)
	add("Fixed", r.LockedName)
	add("Set", r.Changes...)
	add("Compared with", r.StartName)
	if r.Margin > 0 {
		add("Margin", exact(r.Margin))
	}
	add("Method", stats.Algorithm)
	add("Solver", stats.Solver)
	add("Time", fmt.Sprintf("%.2f s", stats.Seconds))
	add("Made by", strings.TrimSpace("bilc "+r.Version))
	return facts
}
