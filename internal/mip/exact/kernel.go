package exact

import (
	"math/big"
	"slices"

	"bilc/internal/mip/simplex"
)

// A kernel is the part of a basis that isn't trivial, its basic columns in the rows that aren't basic, after Gaussian elimination.
type kernel struct {
	pivots []pivot
}

// A pivot's row has had multiples of earlier pivots' rows taken from it, and has no earlier pivot's column left.
type pivot struct {
	row, column int
	value       *big.Rat
	rest        []Term
	less        []Term // Var is a row
}

// decompose eliminates, shortest row first, unless the work runs out. A row that depends on the others becomes basic,
// and a column that does so leaves the basis.
func (s *solver) decompose(work int64) {
	s.kernel = &kernel{}
	var open []*pivot
	inColumn := make([]int, s.n)
	for i, terms := range s.Rows {
		if s.places[s.n+i] == simplex.Basic {
			continue
		}
		p := &pivot{row: i, rest: slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return s.places[t.Var] != simplex.Basic })}
		slices.SortFunc(p.rest, func(a, b Term) int { return a.Var - b.Var })
		for _, t := range p.rest {
			inColumn[t.Var]++
		}
		open = append(open, p)
	}
	pivoted := make([]bool, s.n)
	for len(open) > 0 && s.work <= work {
		p := slices.MinFunc(open, func(a, b *pivot) int { return len(a.rest) - len(b.rest) })
		open = slices.DeleteFunc(open, func(other *pivot) bool { return other == p })
		s.work += int64(20 * len(open))
		if len(p.rest) == 0 {
			s.places[s.n+p.row] = simplex.Basic
			continue
		}
		chosen := slices.MinFunc(p.rest, func(a, b Term) int { return inColumn[a.Var] - inColumn[b.Var] })
		p.column, p.value, pivoted[chosen.Var] = chosen.Var, chosen.Coef, true
		p.rest = slices.DeleteFunc(p.rest, func(t Term) bool { return t.Var == p.column })
		for _, t := range p.rest {
			inColumn[t.Var]--
		}
		for _, other := range open {
			s.eliminate(other, p, inColumn)
		}
		s.kernel.pivots = append(s.kernel.pivots, *p)
	}
	for k, p := range s.kernel.pivots {
		s.kernel.pivots[k].rest = slices.DeleteFunc(p.rest, func(t Term) bool { return !pivoted[t.Var] })
	}
	for j, has := range pivoted {
		if !has && s.places[j] == simplex.Basic {
			s.places[j] = simplex.AtLower
		}
	}
}

// eliminate takes the pivot's column out of another row.
func (s *solver) eliminate(row, p *pivot, inColumn []int) {
	find := func(column int) (int, bool) {
		return slices.BinarySearchFunc(row.rest, column, func(t Term, j int) int { return t.Var - j })
	}
	at, has := find(p.column)
	if !has {
		return
	}
	multiple := new(big.Rat).Quo(row.rest[at].Coef, p.value)
	row.rest, row.less = slices.Delete(row.rest, at, at+1), append(row.less, Term{p.row, multiple})
	for _, t := range p.rest {
		coef := new(big.Rat)
		at, has := find(t.Var)
		if has {
			coef.Set(row.rest[at].Coef)
			row.rest = slices.Delete(row.rest, at, at+1)
			inColumn[t.Var]--
		}
		s.addProduct(coef, multiple, t.Coef, -1)
		if coef.Sign() != 0 {
			row.rest = slices.Insert(row.rest, at, Term{t.Var, coef})
			inColumn[t.Var]++
		}
	}
}

// solveKernel sets the basic columns so that they add what is missing to each row. It uses up missing.
func (s *solver) solveKernel(missing, values []*big.Rat) {
	for _, p := range s.kernel.pivots {
		for _, t := range p.less {
			s.addProduct(missing[p.row], t.Coef, missing[t.Var], -1)
		}
	}
	for _, p := range slices.Backward(s.kernel.pivots) {
		for _, t := range p.rest {
			s.addProduct(missing[p.row], t.Coef, values[t.Var], -1)
		}
		values[p.column].Quo(missing[p.row], p.value)
	}
}

// solveKernelTransposed returns the multiples of the kernel's rows that give the coefficients on the basic columns; nil for other rows.
func (s *solver) solveKernelTransposed(coefs []*big.Rat) []*big.Rat {
	left, multiples := make([]*big.Rat, s.n), make([]*big.Rat, len(s.Rows))
	for _, p := range s.kernel.pivots {
		left[p.column] = new(big.Rat).Set(coefs[p.column])
	}
	for _, p := range s.kernel.pivots {
		multiples[p.row] = new(big.Rat).Quo(left[p.column], p.value)
		for _, t := range p.rest {
			if left[t.Var] != nil {
				s.addProduct(left[t.Var], multiples[p.row], t.Coef, -1)
			}
		}
	}
	for _, p := range slices.Backward(s.kernel.pivots) {
		for _, t := range p.less {
			s.addProduct(multiples[t.Var], t.Coef, multiples[p.row], -1)
		}
	}
	return multiples
}
