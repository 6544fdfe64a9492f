package knapsack

import (
	"math"
	"slices"

	"bilc/internal/base/queue"
)

// An Answer is a count for each item, and what those cost.
type Answer struct {
	Counts []int
	Cost   float64
}

// Solve lists, cheapest first, at most limit answers that cost at most slack more than the best:
// the cheapest one for each choice of the distinct items. An empty list means that no answer reaches
// the need. It reports false if the problem is too large for its tables.
func Solve(items []Item, need, slack float64, limit int) ([]Answer, bool) {
	lp, feasible := newRelaxation(items, need)
	if !feasible {
		return nil, true
	}
	// The greedy answer is often poor, and a core grows fast with its ceiling. So a low guess comes first.
	for guess := lp.bound + (lp.greedy-lp.bound)/8; ; {
		c := newCore(items, need, lp, guess+slack)
		tables, ok := c.tables()
		if !ok {
			return nil, false
		}
		w := walk{core: c, tables: tables}
		best := w.cost + w.tables[len(w.items)].Cheapest(w.need)
		if best <= guess+lp.roundOff/2 || guess >= lp.greedy || math.IsInf(slack, 1) {
			answers := w.list(slack, limit)
			return answers, len(answers) > 0 && w.tried <= maxSteps
		}
		if wider := lp.bound + 3*(guess-lp.bound); wider > guess {
			guess = min(best, lp.greedy, wider)
		} else {
			guess = lp.greedy
		}
	}
}

// A walk fixes the core's items from the last to the first. The tables give the exact cost of
// finishing each partial choice, so it meets no dead end.
type walk struct {
	core
	tables []Table
	open   queue.Queue[*choice]
	tried  int
}

// A choice has fixed the items from index left on.
type choice struct {
	parent     *choice
	left       int
	count      int // of item left
	need, cost float64
	total      float64 // with the cheapest finish
}

func (w *walk) extend(parent *choice, count int) choice {
	w.tried++
	left := parent.left - 1
	need := parent.need - float64(count)*w.items[left].Weight
	cost := parent.cost + float64(count)*w.items[left].Cost
	return choice{parent, left, count, need, cost, cost + w.tables[left].Cheapest(need)}
}

func (w *walk) list(slack float64, limit int) []Answer {
	root := &choice{left: len(w.items), need: w.need, total: w.tables[len(w.items)].Cheapest(w.need)}
	if math.IsInf(root.total, 1) {
		return nil
	}
	var answers []Answer
	w.open.Push(root.total, root)
	for w.open.Len() > 0 && len(answers) < limit && w.tried <= maxSteps {
		c := w.open.Pop()
		// Following the cheapest branch to the end keeps ties from spreading the search.
		for c != nil && c.left > 0 {
			c = w.descend(c, root.total+slack, limit-len(answers) > 1)
		}
		if c != nil {
			answers = append(answers, w.answer(c))
		}
	}
	return answers
}

// descend returns the cheapest way to fix the next item. It queues the others that are worth listing.
func (w *walk) descend(c *choice, ceiling float64, more bool) *choice {
	item := w.items[c.left-1]
	best := w.extend(c, 0)
	for count := 1; count <= item.Count; count++ {
		other := w.extend(c, count)
		if other.total < best.total {
			best, other = other, best
		}
		if more && item.Distinct && other.total <= ceiling && !math.IsInf(other.total, 1) {
			queued := other
			w.open.Push(queued.total, &queued)
		}
	}
	if math.IsInf(best.total, 1) {
		return nil
	}
	return &best
}

func (w *walk) answer(c *choice) Answer {
	answer := Answer{Counts: slices.Clone(w.base), Cost: w.cost + c.cost}
	for ; c.parent != nil; c = c.parent {
		answer.Counts[w.source[c.left]] += c.count
	}
	return answer
}
