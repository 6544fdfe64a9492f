// Package mibs reads and writes bilevel programs in the form that MibS and BOBILib use: an MPS file with
// both players' columns and rows, and an auxiliary file that picks out the follower's.
package mibs

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/lang"
	"bilc/models"
)

// Read makes a program of a pair of files. The leader's columns become x[NAME], and the follower's
// follower.y[NAME]. The program is nil if the diagnostics hold an error.
func Read(mpsFile, auxFile *lang.Source) (*models.Bilevel, lang.Diagnostics) {
	m, faults := readMPS(mpsFile)
	return withAuxiliary(m, faults, auxFile)
}

// withAuxiliary reports the auxiliary file's faults beside those that the model's file has.
func withAuxiliary(m *mps, mpsFaults lang.Diagnostics, auxFile *lang.Source) (*models.Bilevel, lang.Diagnostics) {
	aux, auxFaults := catch(func() *auxiliary { return readAuxiliary(auxFile) })
	if faults := slices.Concat(mpsFaults, auxFaults); len(faults) > 0 {
		return nil, faults
	}
	pick := pickListed
	if aux.blockingCosts != nil {
		pick = pickInterdicted
	}
	follower, faults := catch(func() selection { return pick(m, aux) })
	if faults != nil {
		return nil, faults
	}
	return assemble(m, aux, follower), slices.Concat(m.warnings, aux.warnings)
}

// A selection is the follower's part of an MPS file. Its columns are in the order of the auxiliary file's costs.
type selection struct{ columns, rows []int }

// pickListed looks the follower's columns and rows up. A legacy file doesn't say whether it lists names or indices.
func pickListed(m *mps, aux *auxiliary) selection {
	byNames := func() selection {
		return selection{lookUp(aux.columns, m.byName("column", m.columnIndex)), lookUp(aux.rows, m.byName("row", m.rowIndex))}
	}
	byIndices := func() selection {
		return selection{lookUp(aux.columns, byIndex("column", 0, len(m.columns))), lookUp(aux.rows, byIndex("row", 0, len(m.rows)))}
	}
	listed := slices.Concat(aux.columns, aux.rows)
	if aux.sectioned || slices.ContainsFunc(listed, func(w word) bool { _, err := strconv.Atoi(w.text); return err != nil }) {
		return byNames()
	}
	named, nameFaults := catch(byNames)
	indexed, indexFaults := catch(byIndices)
	switch {
	case nameFaults != nil:
		return byIndices()
	case indexFaults != nil:
		return named
	case !slices.Equal(named.columns, indexed.columns) || !slices.Equal(named.rows, indexed.rows):
		aux.warnings = append(aux.warnings, listed[0].warnf("these numbers are read as indices from 0, although the MPS file has columns and rows of these names").
			WithHint("if they are names, use the section form, with @VARSBEGIN and @CONSTRSBEGIN"))
	}
	return indexed
}

type finder func(word) int

func (m *mps) byName(kind string, index map[string]int) finder {
	return func(w word) int {
		i, known := index[w.text]
		if !known {
			panic(m.unknownName(kind, w, index))
		}
		if i < 0 {
			panic(w.errorf("%s is a free row, such as the objective, and can't be the follower's", w))
		}
		return i
	}
}

func byIndex(kind string, first, end int) finder {
	return func(w word) int {
		i, err := strconv.Atoi(w.text)
		if err != nil || i < first || i >= end {
			hint := "indices count from 0, and leave the objective out"
			if first > 0 {
				hint = "with IC and IB, indices count the leader's columns and its budget first"
			}
			panic(w.errorf("%s is not the index of a %s: there are %d, numbered from %d", w, kind, end-first, first).WithHint("%s", hint))
		}
		return i
	}
}

func lookUp(words []word, find finder) []int {
	var found []int
	seen := map[int]word{}
	for _, w := range words {
		i := find(w)
		if first, repeated := seen[i]; repeated {
			panic(w.errorf("%s is listed twice", w).WithNote(first.span(), "the first is here"))
		}
		seen[i], found = w, append(found, i)
	}
	return found
}

// pickInterdicted enlarges an MPS file that holds only the follower's problem, as the shorthand with IC and IB asks.
func pickInterdicted(m *mps, aux *auxiliary) selection {
	n, rows := len(m.columns), len(m.rows)+len(m.columns)
	switch {
	case len(aux.blockingCosts) != n:
		panic(aux.keys["IC"].errorf("the MPS file has %d columns, but there are %d costs of blocking them", n, len(aux.blockingCosts)))
	case aux.columnCount.n != n:
		panic(aux.columnCount.at.errorf("with IC and IB, the follower has all %d columns of the MPS file, not %d", n, aux.columnCount.n))
	case aux.rowCount.n != rows:
		panic(aux.rowCount.at.errorf("with IC and IB, the follower has %d rows, not %d: those of the MPS file, and one that blocks each column", rows, aux.rowCount.n))
	}
	for _, c := range m.columns {
		if math.IsInf(c.upper, 1) {
			panic(c.name.errorf("the column %s has no upper bound, so it can't be blocked", c.name).WithHint("give it one in BOUNDS"))
		}
	}
	m.addInterdiction(aux)
	return selection{lookUp(aux.columns, byIndex("follower's column", n, 2*n)), lookUp(aux.rows, byIndex("follower's row", 1, rows+1))}
}

// addInterdiction puts the leader's columns and budget first, and the blocking rows last. The leader opposes the file's objective.
func (m *mps) addInterdiction(aux *auxiliary) {
	n := len(m.columns)
	for i := range m.rows {
		for k := range m.rows[i].terms {
			m.rows[i].terms[k].Var += n
		}
	}
	budget := row{name: word{"budget", aux.keys["IB"].Place}, kind: "L", rhs: aux.budget}
	blockers := make([]column, n)
	for j := range m.columns {
		c := &m.columns[j]
		c.cost *= -m.sense.Sign()
		blockers[j] = column{name: c.name, upper: 1, integer: true}
		budget.terms = append(budget.terms, models.Term{Var: j, Coef: aux.blockingCosts[j]})
		m.rows = append(m.rows, row{
			name: word{"block_" + c.name.text, c.name.Place}, kind: "L", rhs: c.upper,
			terms: []models.Term{{Var: j, Coef: c.upper}, {Var: n + j, Coef: 1}},
		})
	}
	m.constant, m.sense = -m.sense.Sign()*m.constant, models.Minimize
	m.columns, m.rows = slices.Concat(blockers, m.columns), slices.Insert(m.rows, 0, budget)
}

// An assembly turns the two files into a program.
type assembly struct {
	*mps
	program *models.Bilevel
	place   []int // each column's variable
}

func assemble(m *mps, aux *auxiliary, follower selection) *models.Bilevel {
	a := assembly{m, &models.Bilevel{Name: strings.TrimSpace(m.name)}, make([]int, len(m.columns))}
	b := a.program
	b.Leader = a.addBlock("leader", m.objective, models.Leader, complement(follower.columns, len(m.columns)))
	if len(follower.columns) == 0 {
		follower.rows = nil // with nothing to decide, a follower's rows only limit the leader
	} else {
		b.Followers = []models.Block{a.addBlock("follower", aux.columnCount.at, 0, slices.Sorted(slices.Values(follower.columns)))}
		block := &b.Followers[0]
		costs := make([]models.Term, len(follower.columns))
		for k, j := range follower.columns {
			costs[k] = models.Term{Var: j, Coef: aux.costs[k]}
		}
		block.Sense, block.Objective = aux.sense, a.expr(costs)
		block.Constraints = a.constraints(slices.Sorted(slices.Values(follower.rows)), block.Label.Decl)
	}
	costs := make([]models.Term, len(m.columns))
	for j, c := range m.columns {
		costs[j] = models.Term{Var: j, Coef: c.cost}
	}
	b.Leader.Sense, b.Leader.Objective = m.sense, a.expr(costs)
	b.Leader.Objective.Const = m.constant
	b.Leader.Constraints = a.constraints(complement(follower.rows, len(m.rows)), nil)
	return b
}

// complement lists the numbers below n that are not taken.
func complement(taken []int, n int) []int {
	marks := make([]bool, n)
	for _, i := range taken {
		marks[i] = true
	}
	return slices.DeleteFunc(list.Indices(n), func(i int) bool { return marks[i] })
}

// addBlock declares a block, its variables and its objective.
func (a assembly) addBlock(name string, at word, owner int, columns []int) models.Block {
	b := a.program
	block := models.Block{First: len(b.Vars), End: len(b.Vars) + len(columns)}
	block.Label.Decl = &models.Decl{Kind: models.DeclBlock, Name: name, Span: at.modelSpan()}
	var inside *models.Decl
	variable, objective := "x", "value"
	if owner != models.Leader {
		inside, variable, objective = block.Label.Decl, "y", "objective"
		b.Decls = append(b.Decls, inside)
	}
	decl := &models.Decl{Kind: models.DeclVariable, Name: variable, Sets: []string{"Columns"}, Block: inside, Span: at.modelSpan()}
	block.ObjectiveDecl = &models.Decl{Kind: models.DeclObjective, Name: objective, Block: inside, Span: at.modelSpan()}
	b.Decls = append(b.Decls, decl, block.ObjectiveDecl)
	for _, j := range columns {
		c := a.columns[j]
		v := models.Variable{Label: models.Label{Decl: decl, Index: []string{c.name.text}}, Owner: owner, Lower: c.lower, Upper: c.upper}
		if c.integer {
			v.Lower, v.Upper = numeric.WholeBounds(c.lower, c.upper)
			v.Step = 1
		}
		a.place[j] = len(b.Vars)
		b.Vars = append(b.Vars, v)
	}
	return block
}

func (a assembly) expr(terms []models.Term) models.Expr {
	for k := range terms {
		terms[k].Var = a.place[terms[k].Var]
	}
	return models.Expr{Terms: models.MergeTerms(terms)}
}

func (a assembly) constraints(rows []int, block *models.Decl) []models.Constraint {
	list := make([]models.Constraint, len(rows))
	for k, i := range rows {
		r := &a.rows[i]
		list[k].Label.Decl = &models.Decl{Kind: models.DeclConstraint, Name: r.name.text, Block: block, Span: r.name.modelSpan()}
		list[k].Lower, list[k].Upper = r.limits()
		list[k].Expr = a.expr(r.terms)
	}
	return list
}
