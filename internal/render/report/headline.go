package report

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/spell"
	"bilc/internal/format/resultfile"
	"bilc/internal/render/summary"
	"bilc/models"
)

func (r *Facts) subtitle() string {
	leader := "the leader"
	if decl := r.Program.Leader.Label.Decl; decl != nil && decl.Name != "leader" {
		leader = decl.Name
	}
	aim := "maximises"
	if r.Program.Leader.Sense == models.Minimize {
		aim = "minimises"
	}
	text := fmt.Sprintf("%s %s %s, with %s", leader, aim, r.objectiveName(), spell.Count(len(r.Program.Followers), "follower"))
	if r.Fixed != "" {
		text += ", at the values in " + filepath.Base(r.Fixed)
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

func (r *Facts) cards() []card {
	if r.Result.Point == nil {
		return nil
	}
	cards := []card{{Label: r.objectiveName(), Figure: brief(r.Result.Objective), Note: "if ties go the leader's way"}}
	if r.StartResult != nil && r.StartResult.Point != nil {
		cards = append(cards, r.changeCard())
	}
	return append(cards, r.worstCard(), r.gapCard(),
		card{Label: "Verified", Figure: "Yes", Note: "each follower was solved again, and every constraint holds", Tone: good})
}

func (r *Facts) changeCard() card {
	before := r.StartResult.Objective
	change := difference(r.Result.Objective, before)
	c := card{Label: "Change", Figure: signed(change), Tone: r.tone(change), Note: fmt.Sprintf("from %s in %s", brief(before), filepath.Base(r.StartName))}
	if before != 0 && change != 0 {
		c.Note = fmt.Sprintf("%s%% %s", signed(math.Round(1000*change/math.Abs(before))/10), c.Note)
	}
	return c
}

func (r *Facts) worstCard() card {
	c := card{Label: "Worst case", Figure: brief(r.Result.WorstCase), Note: "if ties go against the leader", Tone: warn}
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
		return card{"Gap", summary.Percent(gap), "no decision can beat " + brief(r.Result.Bound), warn}
	case r.Margin > 0:
		return card{"Gap", "0%", "proven: no decision with a margin of " + brief(r.Margin) + " does better", good}
	}
	return card{"Gap", "0%", "proven: no decision does better", good}
}

func (r *Facts) notices() []notice {
	var notices []notice
	add := func(tone, format string, args ...any) {
		notices = append(notices, notice{fmt.Sprintf(format, args...), tone})
	}
	result := r.Result
	if result.Reason != "" {
		add(bad, "%s.", strings.ToUpper(result.Reason[:1])+result.Reason[1:])
	}
	switch {
	case result.Status == models.Unknown:
		add(bad, "The search stopped with no verified solution.")
	case result.Status == models.Infeasible && r.Fixed == "" && r.Margin == 0:
		add("info", "bilc explain names the constraints that conflict.")
	case result.Point != nil && math.Abs(difference(result.WorstCase, result.Objective)) > 0:
		add(warn, "This result rests on ties. If followers that are indifferent choose against the leader, %s is %s and not %s.%s",
			r.objectiveName(), brief(result.WorstCase), brief(result.Objective), r.marginAdvice())
	}
	if names := resultfile.AtRisk(r.Program, result); len(names) > 0 && result.Point != nil {
		add(warn, "A tie could break %s.", spell.Some(names, 5))
	}
	if r.Start != nil {
		if slices.ContainsFunc(r.Start[:r.Program.Leader.End], math.IsNaN) {
			add("info", "%s lacks some of the leader's values, so only those that it has are compared.", filepath.Base(r.StartName))
		} else if r.StartResult != nil && r.StartResult.Point == nil {
			add("info", "The start, %s, is itself %s, so it has no objective to compare with: %s.", filepath.Base(r.StartName), r.StartResult.Status, r.StartResult.Reason)
		}
	}
	if errors.Is(r.Lapse, context.Canceled) || errors.Is(r.Lapse, context.DeadlineExceeded) {
		add("info", "There was no time for all of the analysis, so some columns are missing. bilc explain gives them.")
	} else if r.Lapse != nil {
		add("info", "Some columns are missing, since they could not be worked out: %v.", r.Lapse)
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
