// Package models holds plain data: a mixed-integer program, a ground bilevel program and a result.
//
// Columns, variables and rows are indices into slices. A missing bound is an infinity.
package models

// Sense is the direction of an objective.
type Sense int8

// The two senses.
const (
	Minimize Sense = iota
	Maximize
)

// Sign is the factor that turns an objective of this sense into one to minimise.
func (s Sense) Sign() float64 {
	if s == Maximize {
		return -1
	}
	return 1
}

// A Term is a coefficient times the variable, or the column, with index Var.
type Term struct {
	Var  int
	Coef float64
}

// A MIP is a linear program in which some columns may have to be whole.
type MIP struct {
	Name    string
	Comment []string // lines for the head of an exported file
	Sense   Sense
	Offset  float64 // the objective's constant
	Columns []Column
	Rows    []Row
}

// A Column is one variable of a MIP.
type Column struct {
	Name         string // as a model spells it, such as price[p1]; may be empty or repeated
	Lower, Upper float64
	Cost         float64
	Integer      bool
}

// A Row requires Lower <= sum of Terms <= Upper. No column occurs twice in Terms.
type Row struct {
	Name         string // as for a Column
	Lower, Upper float64
	Terms        []Term
}

// AddColumn appends a column and returns its index.
func (m *MIP) AddColumn(c Column) int {
	m.Columns = append(m.Columns, c)
	return len(m.Columns) - 1
}

// AddRow appends a row and returns its index.
func (m *MIP) AddRow(r Row) int {
	m.Rows = append(m.Rows, r)
	return len(m.Rows) - 1
}

// Objective is the objective's value at a point.
func (m *MIP) Objective(point []float64) float64 {
	value := m.Offset
	for j := range m.Columns {
		value += m.Columns[j].Cost * point[j]
	}
	return value
}
