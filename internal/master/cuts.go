package master

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/linear"
	"bilc/internal/follower/oracle"
	"bilc/models"
)

// AddValueCut requires that a follower with no links pays no more than the answer would cost it:
// c(x)·y <= c(x)·answer. It reports false if the master has that cut already.
func (m *Master) AddValueCut(follower int, answer []float64) bool {
	if !m.isNew('v', follower, answer) {
		return false
	}
	cost := m.Followers[follower].CostOf(answer)
	terms := linear.Append(slices.Clone(m.costs[follower]), cost.Terms, -1)
	name := m.cutName("value", follower)
	if m.Margin > 0 {
		terms = append(terms, linear.Term(m.Margin, m.differs(name, follower, answer)))
	}
	m.MIP.AddRow(linear.AtMost(name, cost.Const, terms...))
	return true
}

// isNew records and counts a cut of some kind, unless it is known.
func (m *Master) isNew(kind byte, follower int, values []float64) bool {
	key := binary.AppendUvarint([]byte{kind}, uint64(follower))
	for j, value := range values {
		if value != 0 {
			key = binary.BigEndian.AppendUint64(binary.AppendUvarint(key, uint64(j)), math.Float64bits(value))
		}
	}
	if m.known[string(key)] {
		return false
	}
	m.known[string(key)] = true
	m.Cuts++
	return true
}

func (m *Master) cutName(kind string, follower int) string {
	return fmt.Sprintf("%s.%s_cut%d", m.Followers[follower].Label, kind, m.Cuts)
}

// differs adds a column that is at least 1 wherever the follower's visible variables differ from the answer.
func (m *Master) differs(name string, follower int, answer []float64) int {
	flag := m.MIP.AddColumn(models.Column{Name: "differs_" + name, Upper: 1})
	for j, value := range answer {
		v := m.Followers[follower].First + j
		if !m.Visible[v] {
			continue
		}
		if value < m.Box[v].Lower || value > m.Box[v].Upper {
			m.MIP.Columns[flag].Lower = 1
			break
		}
		e := m.expand(v)
		for k, digit := range e.digits {
			if int(math.Round((value-e.lower)/e.step))>>k&1 == 0 {
				m.MIP.AddRow(linear.AtMost("if_"+name, 0, linear.Term(1, digit), linear.Term(-1, flag)))
			} else {
				m.MIP.AddRow(linear.AtMost("if_"+name, -1, linear.Term(-1, digit), linear.Term(-1, flag)))
			}
		}
	}
	return flag
}

func (m *Master) checkMarginBounds() error {
	for v := m.Program.Leader.End; v < len(m.Box) && m.Margin > 0; v++ {
		if m.Visible[v] && m.DigitCount(v) > analysis.MaxDigits {
			return m.AskForBound(v, m.Program.Vars[v].Label.Decl.Span, "a margin must tell its values apart").Refusal
		}
	}
	return nil
}

// AddFirstCuts adds A0's cut for each follower with no links: its best answer with no priced item.
// With oneItem it adds A1's too: for each priced item, the best answer with that one and no other.
func (m *Master) AddFirstCuts(ctx context.Context, o *oracle.Oracle, oneItem bool) error {
	for i := range m.Followers {
		f := &m.Followers[i]
		if len(f.Links) > 0 || f.ByDuality {
			continue
		}
		lower, upper := m.Declared(f)
		cost := make([]float64, len(f.Cost))
		for j := range cost {
			cost[j] = f.Cost[j].Const
			if f.Priced(j) {
				lower[j], upper[j] = math.Max(lower[j], 0), math.Min(upper[j], 0)
			}
		}
		cut := func() error {
			answer, _, err := o.Answer(ctx, i, cost, lower, upper)
			if answer != nil {
				m.AddValueCut(i, answer)
			}
			return err
		}
		if err := cut(); err != nil {
			return err
		}
		for j, item := range m.Program.Vars[f.First:f.End] {
			if !oneItem || !f.Priced(j) || item.Step == 0 || item.Upper < item.Step {
				continue
			}
			none := [2]float64{lower[j], upper[j]}
			lower[j] = math.Max(item.Lower, item.Step)
			upper[j] = lower[j]
			if err := cut(); err != nil {
				return err
			}
			lower[j], upper[j] = none[0], none[1]
		}
	}
	return nil
}
