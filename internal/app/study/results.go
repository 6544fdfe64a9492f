package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"bilc/internal/base/measure"
	"bilc/models"
)

// An outcome is a finished run, in its place in one part.
type outcome struct {
	record
	run    *run
	input  *input // the part's own, where parts share the run
	method method
	values []float64 // the tracked ones
}

// A group is the outcomes of one case by one method, in the order of the instances.
type group []outcome

// results holds a part's groups, by case and then by method.
type results struct {
	*part
	groups [][]group
}

func (f *Folder) collect(p *part) (results, error) {
	groups := make([][]group, len(p.cases))
	for c := range groups {
		groups[c] = make([]group, len(p.methods))
		for m, method := range p.methods {
			for i, r := range p.runs[c][m] {
				stored, err := f.read(r)
				if err != nil {
					return results{}, err
				} else if stored == nil {
					return results{}, fmt.Errorf("%s has gone from %s: run the study again", r.file(), f.path)
				}
				o := outcome{record: *stored, run: r, input: p.inputs[c][i], method: method}
				for _, keys := range o.input.tracked {
					o.values = append(o.values, o.value(keys))
				}
				o.Values = nil
				groups[c][m] = append(groups[c][m], o)
			}
		}
	}
	return results{p, groups}, nil
}

// all lists the outcomes by case, instance and method.
func (r results) all() []outcome {
	var all []outcome
	for _, byMethod := range r.groups {
		for i := range r.instances {
			for _, g := range byMethod {
				if i < len(g) {
					all = append(all, g[i])
				}
			}
		}
	}
	return all
}

// A quantity is something to average. It is NaN for a run that doesn't have it.
type quantity func(outcome) float64

// unlessFailed keeps a failed run's numbers out of every mean.
func unlessFailed(q quantity) quantity {
	return func(o outcome) float64 {
		if o.status() == failed {
			return math.NaN()
		}
		return q(o)
	}
}

// earned is the objective, or what it would be as demanded where a fixed card is infeasible.
func earned(o outcome) float64 {
	if o.AsDemanded != nil {
		return float64(o.AsDemanded.Objective)
	}
	return objective(o)
}

func worstCase(o outcome) float64  { return float64(o.WorstCase) }
func objective(o outcome) float64  { return float64(o.Objective) }
func gap(o outcome) float64        { return float64(o.Gap) }
func seconds(o outcome) float64    { return o.Run.Seconds }
func cpuSeconds(o outcome) float64 { return o.Run.CPUSeconds }
func rounds(o outcome) float64     { return float64(o.Stats.Iterations) }
func cuts(o outcome) float64       { return float64(o.Stats.Cuts) }

func tracked(k int) quantity { return func(o outcome) float64 { return o.values[k] } }

func (g group) sample(q quantity) measure.Sample {
	sample, _ := g.paired(g, q)
	return sample
}

// paired takes the instances on which both groups have the quantity.
func (g group) paired(other group, q quantity) (ours, theirs measure.Sample) {
	q = unlessFailed(q)
	for i := range min(len(g), len(other)) {
		if a, b := q(g[i]), q(other[i]); !math.IsNaN(a) && !math.IsNaN(b) {
			ours, theirs = append(ours, a), append(theirs, b)
		}
	}
	return ours, theirs
}

// over says when a figure rests on only n of the group's runs.
func (g group) over(figure string, n int) string {
	if n == len(g) || n == 0 {
		return figure
	}
	return fmt.Sprintf("%s (%d of %d)", figure, n, len(g))
}

func (g group) mean(q quantity, digits int) string {
	sample := g.sample(q)
	return g.over(measure.Amount(sample.Mean(), digits), len(sample))
}

// effort is a mean that would be higher if no run had been stopped.
func (g group) effort(q quantity) string {
	if g.stopped() > 0 {
		return "≥ " + g.mean(q, 3)
	}
	return g.mean(q, 3)
}

func (g group) stopped() int {
	return g.count(models.Feasible) + g.count(models.Unknown)
}

func (g group) count(status models.Status) int {
	n := 0
	for _, o := range g {
		if o.status() == status {
			n++
		}
	}
	return n
}

// change compares means on the same instances, with the standard error of their difference.
func (g group) change(baseline group, q quantity) string {
	ours, theirs := g.paired(baseline, q)
	size := math.Abs(theirs.Mean())
	if len(ours) == 0 || size == 0 {
		return measure.Unknown
	}
	differences := make(measure.Sample, len(ours))
	for i := range ours {
		differences[i] = 100 * (ours[i] - theirs[i]) / size
	}
	text := fmt.Sprintf("%+.1f%%", differences.Mean())
	if len(ours) > 1 {
		text += fmt.Sprintf(" ± %.1f", differences.Deviation()/math.Sqrt(float64(len(ours))))
	}
	if g.stopped()+baseline.stopped() > 0 {
		text += ", unproven"
	}
	return g.over(text, len(ours))
}

// outcomes counts the runs by how they ended.
func (g group) outcomes() string {
	var counts []string
	for _, status := range []models.Status{models.Optimal, models.Feasible, models.Unknown, models.Infeasible, models.Unbounded, failed} {
		if n := g.count(status); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, ending(status)))
		}
	}
	return strings.Join(counts, ", ")
}

func ending(status models.Status) string {
	switch status {
	case models.Feasible:
		return "stopped with a solution"
	case models.Unknown:
		return "stopped with none"
	}
	return string(status)
}

// contradictions lists the proofs that can't both be right.
func (r results) contradictions() []string {
	var found []string
	all := r.all()
	for i, a := range all {
		rivals := all[i+1 : min(len(all), i+len(r.methods))]
		if k := slices.IndexFunc(rivals, a.contradicts); k >= 0 {
			b := rivals[k]
			found = append(found, fmt.Sprintf("%s, %s: %s proves %s, but %s proves %s", r.name, a.input.describe(),
				a.method.label, a.proof(), b.method.label, b.proof()))
		}
	}
	return found
}

// proof is "" for a run that proved nothing exactly.
func (o outcome) proof() string {
	switch status := o.status(); {
	case status == models.Infeasible || status == models.Unbounded:
		return "it " + string(status)
	case status == models.Optimal && o.method.gap == 0:
		return measure.Amount(objective(o), 10)
	}
	return ""
}

func (o outcome) contradicts(other outcome) bool {
	if o.input != other.input || o.method.fixed != other.method.fixed || !o.method.asksAs(other.method) || o.proof() == "" || other.proof() == "" {
		return false
	}
	return o.Status != other.Status || o.Status == models.Optimal && !measure.Agree(objective(o), objective(other))
}
