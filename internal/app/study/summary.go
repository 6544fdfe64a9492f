package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"bilc/internal/base/measure"
	"bilc/internal/base/spell"
	"bilc/internal/render/markdown"
	"bilc/models"
)

// A section is a piece of the summary, in plain text that each format escapes.
type section struct {
	Title  string
	Notes  []string
	Tables []captioned
	Plots  []picture
}

type captioned struct {
	Caption string
	*markdown.Table
}

// mostListed is the size up to which a part's runs are listed one by one.
const mostListed = 60

func (r results) section() section {
	s := section{Title: r.title, Plots: r.plots()}
	if r.about != "" {
		s.Notes = []string{r.about}
	}
	if r.fix != nil {
		s.Tables = append(s.Tables, captioned{"The fixed card beside the best one", r.cardTable()})
	}
	s.Tables = append(s.Tables, captioned{"Objective", r.objectives()}, captioned{"Effort", r.efforts()})
	if len(r.searches()) > 1 {
		s.Tables = append(s.Tables, captioned{"Speed against " + r.methods[0].label, r.speeds()})
	}
	caption, listed := "Each run", r.all()
	if len(listed) > mostListed {
		caption = "Runs that are not optimal"
		listed = slices.DeleteFunc(listed, func(o outcome) bool { return o.status() == models.Optimal })
	}
	if len(listed) > 0 {
		s.Tables = append(s.Tables, captioned{caption, r.list(listed)})
	}
	return s
}

// newTable starts with a column for each sweep.
func (r results) newTable(labels []string, figures ...string) *markdown.Table {
	var header []string
	for _, s := range r.sweeps {
		header = append(header, s.heading())
	}
	header = append(header, labels...)
	return &markdown.Table{Header: append(header, figures...), Labels: len(header)}
}

func (r results) addRow(t *markdown.Table, v variant, cells ...string) {
	t.Add(append(r.valuesOf(v), cells...)...)
}

func (r results) objectives() *markdown.Table {
	figures := append([]string{"mean", "deviation", "mean gap"}, r.track...)
	if len(r.cases) > 1 {
		figures = slices.Insert(figures, 2, "change")
	}
	t := r.newTable([]string{"method", "runs"}, figures...)
	for m, method := range r.methods {
		for c, v := range r.cases {
			g := r.groups[c][m]
			cells := []string{method.label, g.outcomes(), g.mean(objective, 6), measure.Amount(g.sample(objective).Deviation(), 4)}
			if c != r.baseline() {
				cells = append(cells, g.change(r.groups[r.baseline()][m], objective))
			} else if len(r.cases) > 1 {
				cells = append(cells, "baseline")
			}
			gaps := g.sample(gap)
			cells = append(cells, g.over(measure.Percent(gaps.Mean()), len(gaps)))
			for k := range r.track {
				cells = append(cells, g.mean(tracked(k), 6))
			}
			r.addRow(t, v, cells...)
		}
	}
	return t
}

// searches are the methods but for the fixed card, which is the last.
func (r results) searches() []method {
	if r.fix != nil {
		return r.methods[:len(r.methods)-1]
	}
	return r.methods
}

// cardTable sets the fixed card beside the best one in each case, and says what each loses from the baseline.
func (r results) cardTable() *markdown.Table {
	t := r.newTable(nil, "best card", "change", "fixed card", "change", "fixed against best", "its worst case", "infeasible")
	best, card := r.bestMethod(), len(r.methods)-1
	for c, v := range r.cases {
		change := func(m int) string {
			if c == r.baseline() {
				return "baseline"
			}
			return r.groups[c][m].change(r.groups[r.baseline()][m], earned)
		}
		fixed, broken := r.groups[c][card], "no"
		if at := slices.IndexFunc(fixed, func(o outcome) bool { return o.status() == models.Infeasible }); at >= 0 {
			broken = fmt.Sprintf("%d of %d", fixed.count(models.Infeasible), len(fixed))
			if demand := fixed[at].AsDemanded; demand != nil && len(demand.Broken) > 0 {
				broken += ", as demanded: breaks " + demand.Broken[0].Name
			}
		}
		r.addRow(t, v, r.groups[c][best].mean(objective, 6), change(best), fixed.mean(earned, 6), change(card),
			fixed.change(r.groups[c][best], earned), fixed.mean(worstCase, 6), broken)
	}
	return t
}

func (r results) efforts() *markdown.Table {
	t := r.newTable([]string{"method"}, "runs", "stopped", "seconds", "deviation", "processor seconds", "deviation", "rounds", "cuts")
	for m, method := range r.methods {
		for c, v := range r.cases {
			g := r.groups[c][m]
			r.addRow(t, v, method.label, fmt.Sprint(len(g)), fmt.Sprint(g.stopped()),
				g.effort(seconds), measure.Amount(g.sample(seconds).Deviation(), 3),
				g.effort(cpuSeconds), measure.Amount(g.sample(cpuSeconds).Deviation(), 3),
				g.effort(rounds), g.effort(cuts))
		}
	}
	return t
}

// speeds sets each method against the first, on the instances that both ran, over all cases.
func (r results) speeds() *markdown.Table {
	t := &markdown.Table{Labels: 1, Header: []string{
		"method", "pairs", "with a stopped run", "times as fast", "in processor time", "less processor time on",
	}}
	for m, method := range r.searches()[1:] {
		var ours, first group
		for _, byMethod := range r.groups {
			n := min(len(byMethod[0]), len(byMethod[m+1]))
			ours, first = append(ours, byMethod[m+1][:n]...), append(first, byMethod[0][:n]...)
		}
		stopped, faster := 0, 0
		for i, o := range ours {
			if o.stopped() || first[i].stopped() {
				stopped++
			}
			if !o.stopped() && unlessFailed(cpuSeconds)(o) < unlessFailed(cpuSeconds)(first[i]) {
				faster++
			}
		}
		speedup := func(q quantity) string {
			a, b := ours.paired(first, q)
			return ours.over(measure.Figure(b.GeometricMean()/a.GeometricMean(), 3), len(a))
		}
		t.Add(method.label, fmt.Sprint(len(ours)), fmt.Sprint(stopped), speedup(seconds), speedup(cpuSeconds), fmt.Sprint(faster))
	}
	return t
}

func (r results) list(outcomes []outcome) *markdown.Table {
	t := r.newTable([]string{"instance", "method", "ending"}, "objective", "gap", "rounds", "cuts", "seconds", "processor seconds")
	for _, o := range outcomes {
		end := ending(o.status())
		if why := cmp.Or(o.Run.Error, o.Reason); why != "" {
			end += fmt.Sprintf(": %.200s", why)
		}
		figure := func(q quantity, digits int) string { return measure.Amount(unlessFailed(q)(o), digits) }
		r.addRow(t, o.input.variant, o.input.instance.name, o.method.label, end, figure(objective, 8), measure.Percent(unlessFailed(gap)(o)),
			figure(rounds, 1), figure(cuts, 1), figure(seconds, 3), figure(cpuSeconds, 3))
	}
	return t
}

// overview counts each run once, however many parts share it.
func overview(parts []results) string {
	var distinct group
	var solvers, versions []string
	seen := map[*run]bool{}
	for _, r := range parts {
		for _, o := range r.all() {
			if !seen[o.run] {
				seen[o.run], distinct = true, append(distinct, o)
				solvers, versions = appendNew(solvers, o.Stats.Solver), appendNew(versions, "bilc "+o.Run.Bilc)
			}
		}
	}
	programs := slices.DeleteFunc(append(versions, solvers...), func(name string) bool { return name == "" })
	return fmt.Sprintf("%s: %s. They took %s processor seconds, with %s.", spell.Count(len(distinct), "run"), distinct.outcomes(),
		measure.Amount(distinct.sample(cpuSeconds).Sum(), 3), strings.Join(programs, ", "))
}

func legend() section {
	return section{Title: "How to read this", Notes: []string{
		"A stopped run ended with no proof, as at a time limit. Its best solution counts in the mean objective, " +
			"and its time in the mean time, which is then marked ≥.",
		"A figure that leaves runs out says so: (8 of 10). Failed runs are in no mean, and runs with no solution are in no mean objective.",
		"A deviation is the standard deviation over instances, and a plot's bar reaches one to each side. " +
			"A change compares mean objectives with the baseline on the same instances, ± its standard error in points. " +
			"It is unproven if a run on either side was stopped.",
		"A fixed card that is infeasible counts in its own table with what followers would ask for, which it could not deliver.",
		"Times are those of whole processes, and speeds are geometric means. On a busy machine, trust processor time. Every run is in runs.csv.",
	}}
}
