package oracle

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/subsets"
)

// A choice is a task restated as a subset of items. Each item raises one variable by its step.
type choice struct {
	*Task
	family subsets.Family
	items  []int
	// base is the answer with no item.
	base []float64
	// others is the task with only the rows that the family lacks.
	others Task
}

// A race keeps what a follower's solves have shown of the subset code, which is hopeless where the LP is tight and large.
// The general search gets a part of the work each time that the subset code has taken much longer than ever before.
type race struct {
	longest atomic.Int64
	lost    atomic.Bool
}

const (
	firstLap, lapGrowth, generalPart = 4_000_000, 4, 16
	// mostItems keeps the subset code's tables small, and one row in otherPart may be of another kind.
	mostItems, otherPart = 2000, 5
)

var errOvertaken = errors.New("the general search was faster")

// asChoice restates a task whose variables have two values, and whose rows nearly all allow at most one of some, or need
// at least one, or that picks one of all. Else it returns nil.
func (t *Task) asChoice() *choice {
	if t.broken || len(t.vars) > mostItems || t.oracle.races[t.follower].lost.Load() {
		return nil
	}
	upper := slices.Clone(t.Upper)
	for j, v := range t.vars {
		if span := upper[j] - t.Lower[j]; v.Step == 0 || span != 0 && span != v.Step || t.Lower[j] != numeric.Round(t.Lower[j], v.Step) {
			return nil
		}
	}
	var cliques, needs [][]int
	var cliqueRows, needRows, others []row
	pick := -1
	for _, r := range t.rows {
		members, count, even := t.counted(r)
		most := float64(len(members))
		switch {
		case even && count.Lower <= 0 && count.Upper >= most:
		case even && count.Lower <= 0 && count.Upper == 0:
			for _, j := range members {
				upper[j] = t.Lower[j]
			}
		case even && count.Lower <= 0 && count.Upper == 1:
			cliques, cliqueRows = append(cliques, members), append(cliqueRows, r)
		case even && count.Lower == 1 && count.Upper >= most:
			needs, needRows = append(needs, members), append(needRows, r)
		case even && count == numeric.Point(1):
			others, pick = append(others, r), len(members)
		default:
			others = append(others, r)
		}
	}
	if len(cliques) > len(needs) {
		needs, others = nil, append(others, needRows...)
	} else {
		cliques, others = nil, append(others, cliqueRows...)
	}
	kind := len(cliques) + len(needs)
	if picksOne := kind == 0 && len(others) == 1 && pick == countAbove(t.Upper, t.Lower); !picksOne && (kind == 0 || otherPart*len(others) > kind) {
		return nil
	}
	return t.newChoice(upper, cliques, needs, others)
}

func countAbove(upper, lower []float64) (count int) {
	for j := range upper {
		if upper[j] > lower[j] {
			count++
		}
	}
	return count
}

// counted restates a row as a range for the number of its members that are raised, if they all weigh the same.
func (t *Task) counted(r row) (members []int, count numeric.Interval, even bool) {
	weight, fixed := 0.0, 0.0
	for _, term := range r.terms {
		fixed += term.Coef * t.Lower[term.Var]
		if span := t.Upper[term.Var] - t.Lower[term.Var]; span != 0 {
			weight = cmp.Or(weight, term.Coef*span)
			if weight != term.Coef*span {
				return nil, count, false
			}
			members = append(members, term.Var)
		}
	}
	return members, numeric.Interval{Lower: r.lower - fixed, Upper: r.upper - fixed}.Scale(1 / cmp.Or(weight, 1)), true
}

func (t *Task) newChoice(upper []float64, cliques, needs [][]int, others []row) *choice {
	c, place := &choice{Task: t, base: t.Lower, others: Task{vars: t.vars, rows: others}}, slices.Repeat([]int{-1}, len(upper))
	for j := range upper {
		if upper[j] > t.Lower[j] {
			place[j], c.items = len(c.items), append(c.items, j)
		}
	}
	for _, members := range slices.Concat(cliques, needs) {
		for k, j := range members {
			members[k] = place[j]
		}
	}
	allowed := func(members []int) []int { return slices.DeleteFunc(members, func(item int) bool { return item < 0 }) }
	switch {
	case cliques != nil:
		c.family = subsets.Stable{Cliques: list.Map(cliques, allowed)}
	case needs == nil:
		c.family = subsets.One{}
	case slices.ContainsFunc(c.items, func(j int) bool { return t.Cost[j] < 0 }):
		return nil
	default:
		c.family = subsets.Cover{Needs: list.Map(needs, allowed)}
	}
	t.oracle.Work.Add(int64(20*len(upper) + 80*len(t.rows)))
	return c
}

// each visits the answers that cost at most a ceiling. A visit returns the new one.
func (c *choice) each(ctx context.Context, ceiling float64, pulse func(work int64) error, visit func(Answer) float64) error {
	offset := c.CostOf(c.base)
	s := &subsets.Search{Ceiling: ceiling - offset, Threads: c.oracle.Threads}
	s.Pulse = func(work int64) error {
		c.oracle.Work.Add(work)
		return pulse(work)
	}
	s.Visit = func(chosen []int, _ float64) error {
		values := slices.Clone(c.base)
		for _, item := range chosen {
			values[c.items[item]] = c.Upper[c.items[item]]
		}
		if c.others.Admits(values) {
			s.Ceiling = visit(Answer{Values: values, Cost: c.CostOf(values)}) - offset
		}
		return s.Pulse(int64(200 + 10*len(values) + 200*len(c.others.rows)))
	}
	return c.family.Each(ctx, list.Map(c.items, func(j int) float64 { return c.Cost[j] * (c.Upper[j] - c.base[j]) }), s)
}

// noise is the round-off in the cost of an answer, or of one like it.
func (c *choice) noise(a Answer) (noise float64) {
	for j, value := range a.Values {
		noise += numeric.Digits * math.Abs(c.Cost[j]) * (math.Abs(value) + math.Abs(c.base[j]))
	}
	return noise
}

// below is the ceiling for answers that beat one.
func (c *choice) below(a Answer) float64 { return math.Nextafter(a.Cost-c.noise(a), math.Inf(-1)) }

func (c *choice) best(ctx context.Context) (Answer, error) {
	best, race, spent := Answer{Cost: math.Inf(1)}, &c.oracle.races[c.follower], int64(0)
	if c.Start != nil && c.within(c.Start) && c.Admits(c.Start) {
		best = Answer{Values: slices.Clone(c.Start), Cost: c.CostOf(c.Start)}
	}
	err := c.each(ctx, c.below(best), func(work int64) error {
		spent += work
		if spent < max(firstLap, lapGrowth*race.longest.Load()) {
			return nil
		}
		race.longest.Store(spent)
		general := c.clone()
		general.Start, general.patience = best.Values, spent/generalPart
		answer, err := general.solve(ctx, nil)
		if errors.Is(err, errImpatient) {
			return nil
		}
		best = answer
		return cmp.Or(err, errOvertaken)
	}, func(a Answer) float64 {
		if a.Cost < best.Cost {
			best = a
		}
		return c.below(best)
	})
	if errors.Is(err, errOvertaken) {
		race.lost.Store(true)
		return best, nil
	}
	return best, err
}

// ranked is Task.Within, given the best answer.
func (c *choice) ranked(ctx context.Context, best Answer, slack float64, limit int) ([]Answer, error) {
	answers, ceiling := []Answer{best}, best.Cost+slack+c.noise(best)
	trim := func() {
		slices.SortStableFunc(answers, func(a, b Answer) int { return cmp.Compare(a.Cost, b.Cost) })
		seen := map[string]bool{}
		answers = slices.DeleteFunc(answers, func(a Answer) bool {
			key := c.Key(a.Values)
			again := seen[key]
			seen[key] = true
			return again
		})
		if len(answers) >= limit {
			answers = answers[:limit]
			ceiling = min(ceiling, c.below(answers[limit-1]))
		}
	}
	trim()
	err := c.each(ctx, ceiling, func(int64) error { return nil }, func(a Answer) float64 {
		answers = append(answers, a)
		if len(answers) >= 2*limit {
			trim()
		}
		return ceiling
	})
	trim()
	return answers, err
}

// Rivals lists answers that cost at most slack more than a given one. If any is cheaper, so is one of those listed. For a
// Listable task it stops soon after the first that is.
func (t *Task) Rivals(ctx context.Context, values []float64, slack float64) (found []Answer, err error) {
	const leastWork, moreWork, many = 500_000, 3, 300
	c := t.asChoice()
	if c == nil {
		best, err := t.Best(ctx)
		if best.Values != nil {
			found = append(found, best)
		}
		return found, err
	}
	best := Answer{Values: values, Cost: t.CostOf(values)}
	spent, enough := int64(0), int64(math.MaxInt64)
	err = c.each(ctx, best.Cost+slack, func(work int64) error {
		spent += work
		if spent > enough {
			return errImpatient
		}
		return nil
	}, func(a Answer) float64 {
		found = append(found, a)
		if t.Saving(best.Values, a.Values) > 0 {
			best, enough = a, min(enough, leastWork+moreWork*spent)
		}
		if len(found) > many {
			return c.below(best)
		}
		return best.Cost + slack
	})
	if errors.Is(err, errImpatient) {
		err = nil
	}
	return found, err
}

// Listable reports whether the subset code takes the task, so that Within costs about as much as Best.
func (t *Task) Listable() bool { return t.asChoice() != nil }

// Key is the same for those answers of a Listable task that the Distinct variables don't tell apart.
func (t *Task) Key(values []float64) string {
	key := make([]byte, (len(values)+7)/8)
	for j, value := range values {
		if t.Distinct[j] && value != t.Lower[j] {
			key[j/8] |= 1 << (j % 8)
		}
	}
	return string(key)
}
