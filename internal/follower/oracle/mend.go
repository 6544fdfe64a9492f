package oracle

import (
	"math"
	"sync"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/models"
)

// A Mender makes answers to a task from those to others, with no solve.
type Mender struct {
	*Task
	// entries has each variable's rows, by Var, and its coefficients there.
	entries  [][]models.Term
	activity []float64
}

// Mender prepares to mend answers.
func (t *Task) Mender() *Mender {
	m := &Mender{Task: t, activity: make([]float64, len(t.rows))}
	if t.reshaped || t.extended {
		m.entries = t.byVariable()
	} else {
		m.entries = t.oracle.entries[t.follower].get(t)
	}
	return m
}

// A transpose keeps a follower's rows by variable.
type transpose struct {
	once    sync.Once
	entries [][]models.Term
}

func (tr *transpose) get(t *Task) [][]models.Term {
	tr.once.Do(func() { tr.entries = t.byVariable() })
	return tr.entries
}

func (t *Task) byVariable() [][]models.Term {
	entries := make([][]models.Term, len(t.vars))
	for i, r := range t.rows {
		for _, term := range r.terms {
			entries[term.Var] = append(entries[term.Var], linear.Term(term.Coef, i))
		}
	}
	return entries
}

// Mend moves single variables until the rows hold, and then as far as each gains. It returns nil if that gives no answer.
// Variables that cost nothing are taken for the answer's decisions, and moved last.
func (m *Mender) Mend(answer []float64) []float64 {
	values := make([]float64, len(answer))
	clear(m.activity)
	for j, value := range answer {
		m.move(values, j, min(max(value, m.Lower[j]), m.Upper[j]))
	}
	for i := range m.rows {
		if m.excess(i) != 0 && !m.mendRow(values, i, true) && !m.mendRow(values, i, false) {
			return nil
		}
	}
	for j, cost := range m.Cost {
		if cost != 0 {
			m.move(values, j, numeric.Finite(m.room(values, j, -math.Copysign(1, cost))))
		}
	}
	m.oracle.Work.Add(int64(70*len(values) + 10*len(m.rows)))
	return values
}

func (m *Mender) move(values []float64, j int, by float64) {
	if by == 0 {
		return
	}
	values[j] = numeric.Round(values[j]+by, m.vars[j].Step)
	for _, entry := range m.entries[j] {
		m.activity[entry.Var] += by * entry.Coef
	}
	m.oracle.Work.Add(int64(3 * len(m.entries[j])))
}

// excess is negative below a row's range.
func (m *Mender) excess(i int) float64 {
	r, value := &m.rows[i], m.activity[i]
	if excess := value - min(max(value, r.lower), r.upper); math.Abs(excess) > numeric.Exact*math.Abs(value) {
		return excess
	}
	return 0
}

func (m *Mender) mendRow(values []float64, i int, costly bool) bool {
	for _, t := range m.rows[i].terms {
		if wanted := -m.excess(i) / t.Coef; wanted != 0 && costly == (m.Cost[t.Var] != 0) {
			direction := math.Copysign(1, wanted)
			m.move(values, t.Var, direction*min(numeric.Reach(math.Abs(wanted), m.vars[t.Var].Step), math.Abs(m.room(values, t.Var, direction))))
		}
	}
	return m.excess(i) == 0
}

// room is the furthest move of a variable in a direction that makes no row worse.
func (m *Mender) room(values []float64, j int, direction float64) float64 {
	room := m.Upper[j] - values[j]
	if direction < 0 {
		room = values[j] - m.Lower[j]
	}
	for k := 0; k < len(m.entries[j]) && room > 0; k++ {
		entry := m.entries[j][k]
		if rate, r := direction*entry.Coef, &m.rows[entry.Var]; rate > 0 {
			room = min(room, (r.upper-m.activity[entry.Var])/rate)
		} else {
			room = min(room, (r.lower-m.activity[entry.Var])/rate)
		}
	}
	return direction * numeric.Floor(max(0, room), m.vars[j].Step)
}
