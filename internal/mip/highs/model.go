package highs

import (
	"errors"

	"bilc/models"
)

var errRejected = errors.New("the library rejected the model")

// loaded is what an instance holds, but for its matrix. Comparing a MIP with it finds the changes.
type loaded struct {
	cost, lower, upper []float64
	rowLower, rowUpper []float64
	offset             float64
	entries, integers  int
}

// matrix is a run of rows in compressed form.
type matrix struct {
	start, index []int32
	value        []float64
}

// addColumn notes a new column and returns its type as HiGHS spells it.
func (l *loaded) addColumn(c models.Column) int32 {
	l.cost, l.lower, l.upper = append(l.cost, c.Cost), append(l.lower, c.Lower), append(l.upper, c.Upper)
	if !c.Integer {
		return 0
	}
	l.integers++
	return 1
}

// addRows notes new rows and returns their matrix.
func (l *loaded) addRows(rows []models.Row) matrix {
	entries := 0
	for i := range rows {
		entries += len(rows[i].Terms)
	}
	l.entries += entries
	m := matrix{make([]int32, 0, len(rows)), make([]int32, 0, entries), make([]float64, 0, entries)}
	for _, r := range rows {
		l.rowLower, l.rowUpper = append(l.rowLower, r.Lower), append(l.rowUpper, r.Upper)
		m.start = append(m.start, int32(len(m.index)))
		for _, t := range r.Terms {
			m.index, m.value = append(m.index, int32(t.Var)), append(m.value, t.Coef)
		}
	}
	return m
}

// load passes a whole MIP to a new instance.
func (s *Session) load(mip *models.MIP) error {
	*s = Session{lib: s.lib, highs: s.lib.create()}
	s.lib.setBool(s.highs, "output_flag", 0)
	integer := make([]int32, len(mip.Columns))
	for j, c := range mip.Columns {
		integer[j] = s.addColumn(c)
	}
	if s.integers == 0 {
		integer = nil
	}
	m := s.addRows(mip.Rows)
	s.offset = mip.Offset
	return check(s.lib.passMip(s.highs, int32(len(mip.Columns)), int32(len(mip.Rows)), int32(s.entries), rowWise,
		int32(mip.Sense.Sign()), s.offset, s.cost, s.lower, s.upper, s.rowLower, s.rowUpper,
		m.start, m.index, m.value, integer))
}

// update passes on what has changed since the last solve, one call for each kind of change.
func (s *Session) update(mip *models.MIP) error {
	return errors.Join(s.updateCosts(mip), s.updateBounds(mip), s.updateRowBounds(mip),
		s.appendColumns(mip.Columns[len(s.cost):]), s.appendRows(mip.Rows[len(s.rowLower):]))
}

// A batch collects changes. Its arrays are used again and again.
type batch struct {
	index         []int32
	first, second []float64
}

func (b *batch) add(index int, first, second float64) {
	b.index, b.first, b.second = append(b.index, int32(index)), append(b.first, first), append(b.second, second)
}

// send makes the call, if there are changes, and empties the batch.
func (b *batch) send(h instance, call func(instance, int32, []int32, []float64, []float64) int32) error {
	if len(b.index) == 0 {
		return nil
	}
	status := call(h, int32(len(b.index)), b.index, b.first, b.second)
	b.index, b.first, b.second = b.index[:0], b.first[:0], b.second[:0]
	return check(status)
}

func (s *Session) updateCosts(mip *models.MIP) error {
	if mip.Offset != s.offset {
		s.offset = mip.Offset
		s.lib.changeOffset(s.highs, s.offset)
	}
	for j := range s.cost {
		if cost := mip.Columns[j].Cost; cost != s.cost[j] {
			s.cost[j] = cost
			s.changes.add(j, cost, 0)
		}
	}
	return s.changes.send(s.highs, func(h instance, n int32, columns []int32, costs, _ []float64) int32 {
		return s.lib.changeCosts(h, n, columns, costs)
	})
}

func (s *Session) updateBounds(mip *models.MIP) error {
	for j := range s.lower {
		if c := &mip.Columns[j]; c.Lower != s.lower[j] || c.Upper != s.upper[j] {
			s.lower[j], s.upper[j] = c.Lower, c.Upper
			s.changes.add(j, c.Lower, c.Upper)
		}
	}
	return s.changes.send(s.highs, s.lib.changeBounds)
}

func (s *Session) updateRowBounds(mip *models.MIP) error {
	for i := range s.rowLower {
		if r := &mip.Rows[i]; r.Lower != s.rowLower[i] || r.Upper != s.rowUpper[i] {
			s.rowLower[i], s.rowUpper[i] = r.Lower, r.Upper
			s.changes.add(i, r.Lower, r.Upper)
		}
	}
	return s.changes.send(s.highs, s.lib.changeRowBounds)
}

func (s *Session) appendColumns(columns []models.Column) error {
	for _, c := range columns {
		status := s.lib.addColumn(s.highs, c.Cost, c.Lower, c.Upper, 0, nil, nil)
		if kind := s.addColumn(c); kind != 0 && status != callFailed {
			status = s.lib.changeType(s.highs, int32(len(s.cost)-1), kind)
		}
		if err := check(status); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) appendRows(rows []models.Row) error {
	if len(rows) == 0 {
		return nil
	}
	first := len(s.rowLower)
	m := s.addRows(rows)
	return check(s.lib.addRows(s.highs, int32(len(rows)), s.rowLower[first:], s.rowUpper[first:],
		int32(len(m.index)), m.start, m.index, m.value))
}

func check(status int32) error {
	if status == callFailed {
		return errRejected
	}
	return nil
}
