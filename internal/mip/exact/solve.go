package exact

import (
	"context"
	"math"
	"math/big"
	"slices"

	"bilc/internal/mip/simplex"
)

// A solver holds a basis, and what follows from it.
type solver struct {
	*LP
	n      int
	places []simplex.Place
	// costs are by variable. They are the true ones, but for those changed to make a first basis dual feasible.
	costs           []*big.Rat
	kernel          *kernel
	values, reduced []*big.Rat
	work            int64
}

// Solve starts from a basis, which may be nil or faulty. It gives ErrTooLarge after so much work.
func (lp *LP) Solve(ctx context.Context, start []simplex.Place, work int64) (Solution, error) {
	s := &solver{LP: lp, n: len(lp.Costs), places: slices.Repeat([]simplex.Place{simplex.AtLower}, len(lp.Lower))}
	copy(s.places, start)
	for v, lower := range lp.Lower {
		if lower != nil && lp.Upper[v] != nil && lower.Cmp(lp.Upper[v]) > 0 {
			return Solution{Status: simplex.Infeasible}, nil
		}
	}
	trueCosts := append(slices.Clone(lp.Costs), zeros(len(lp.Rows))...)
	s.costs = slices.Clone(trueCosts)
	// First the dual simplex finds a point, for costs at which the basis is optimal. Then the primal one goes on with the
	// true costs. Both take the variable of least index, which rules cycling out (Bland, 1977).
	for first, feasible := true, false; ; first = false {
		if err := ctx.Err(); err != nil {
			return Solution{Work: s.work}, err
		}
		s.decompose(work)
		if s.work > work {
			return Solution{Work: s.work}, ErrTooLarge
		}
		s.computeValues()
		leaving, above := s.outside()
		if leaving < 0 && !feasible {
			s.costs, feasible = trueCosts, true
		}
		s.reduced = s.rates(s.costs)
		if feasible {
			if solution, done := s.primalStep(); done {
				return solution, nil
			}
			continue
		}
		for v := range s.places {
			if first && s.improves(v) {
				s.costs[v], s.reduced[v] = new(big.Rat).Sub(s.costs[v], s.reduced[v]), new(big.Rat)
			}
		}
		if !s.dualStep(leaving, above) {
			return Solution{Status: simplex.Infeasible, Work: s.work}, nil
		}
	}
}

func zeros(n int) []*big.Rat {
	list := make([]*big.Rat, n)
	for i := range list {
		list[i] = new(big.Rat)
	}
	return list
}

// addProduct adds a times b to a sum, or takes it away.
func (s *solver) addProduct(sum, a, b *big.Rat, sign int) {
	if a.Sign() == 0 || b.Sign() == 0 {
		return
	}
	product := new(big.Rat).Mul(a, b)
	if sign < 0 {
		product.Neg(product)
	}
	sum.Add(sum, product)
	words := int64(len(sum.Num().Bits()) + len(sum.Denom().Bits()))
	s.work += 600 + words*(400+5*words)
}

// computeValues seats the variables that aren't basic, and works the others out.
func (s *solver) computeValues() {
	s.values = zeros(len(s.places))
	for v, place := range s.places {
		switch lower, upper := s.Lower[v], s.Upper[v]; {
		case place == simplex.Basic:
		case upper != nil && (place == simplex.AtUpper || lower == nil):
			s.places[v] = simplex.AtUpper
			s.values[v].Set(upper)
		case lower != nil:
			s.places[v] = simplex.AtLower
			s.values[v].Set(lower)
		default:
			s.places[v] = simplex.Free
		}
	}
	s.complete(s.values)
}

// complete fills in the basic variables, which are 0, so that every row holds.
func (s *solver) complete(values []*big.Rat) {
	activity := func(row int) *big.Rat {
		sum := new(big.Rat)
		for _, t := range s.Rows[row] {
			s.addProduct(sum, t.Coef, values[t.Var], 1)
		}
		return sum
	}
	missing := make([]*big.Rat, len(s.Rows))
	for _, p := range s.kernel.pivots {
		missing[p.row] = activity(p.row)
		missing[p.row].Sub(values[s.n+p.row], missing[p.row])
	}
	s.solveKernel(missing, values)
	for i := range s.Rows {
		if s.places[s.n+i] == simplex.Basic {
			values[s.n+i] = activity(i)
		}
	}
}

// rates writes a sum of variables in terms of those that aren't basic.
func (s *solver) rates(coefs []*big.Rat) []*big.Rat {
	rates := zeros(len(coefs))
	for v, coef := range coefs {
		rates[v].Set(coef)
	}
	// A multiple of a row's equation, r - a·x = 0, may be added at will.
	add := func(row int, multiple *big.Rat) {
		rates[s.n+row].Add(rates[s.n+row], multiple)
		for _, t := range s.Rows[row] {
			s.addProduct(rates[t.Var], multiple, t.Coef, -1)
		}
	}
	for i := range s.Rows {
		if s.places[s.n+i] == simplex.Basic && coefs[s.n+i].Sign() != 0 {
			add(i, new(big.Rat).Neg(coefs[s.n+i]))
		}
	}
	for i, multiple := range s.solveKernelTransposed(rates) {
		if multiple != nil {
			add(i, multiple)
		}
	}
	return rates
}

// outside returns the first variable that is outside its bounds, or -1.
func (s *solver) outside() (variable int, above bool) {
	for v, value := range s.values {
		above := s.Upper[v] != nil && value.Cmp(s.Upper[v]) > 0
		if above || s.Lower[v] != nil && value.Cmp(s.Lower[v]) < 0 {
			return v, above
		}
	}
	return -1, false
}

// canMove reports whether a variable that isn't basic can leave its place in a direction.
func (s *solver) canMove(v, direction int) bool {
	fixed := s.Lower[v] != nil && s.Upper[v] != nil && s.Lower[v].Cmp(s.Upper[v]) == 0
	return direction != 0 && !fixed && (s.places[v] == simplex.Free || int(s.places[v]) == direction)
}

func (s *solver) improves(v int) bool { return s.canMove(v, -s.reduced[v].Sign()) }

// dualStep reports false if nothing can bring the leaving variable back.
func (s *solver) dualStep(leaving int, above bool) bool {
	unit, direction := zeros(len(s.places)), 1
	unit[leaving].SetInt64(1)
	if above {
		direction = -1
	}
	entering, least := -1, new(big.Rat)
	for v, rate := range s.rates(unit) {
		if s.canMove(v, direction*rate.Sign()) {
			ratio := new(big.Rat).Quo(s.reduced[v], rate)
			ratio.Abs(ratio)
			if entering < 0 || ratio.Cmp(least) < 0 {
				entering, least = v, ratio
			}
		}
	}
	if entering >= 0 {
		s.places[entering], s.places[leaving] = simplex.Basic, simplex.Place(direction)
	}
	return entering >= 0
}

// primalStep reports true, with the solution, if the basis is optimal or has a ray.
func (s *solver) primalStep() (Solution, bool) {
	entering := 0
	for entering < len(s.places) && !s.improves(entering) {
		entering++
	}
	if entering == len(s.places) {
		return s.solution(nil), true
	}
	edge := zeros(len(s.places))
	edge[entering].SetInt64(int64(-s.reduced[entering].Sign()))
	s.complete(edge)
	leaving, least := -1, new(big.Rat)
	for v, rate := range edge {
		bound := s.Upper[v]
		if rate.Sign() < 0 {
			bound = s.Lower[v]
		}
		if rate.Sign() != 0 && bound != nil {
			step := new(big.Rat).Sub(bound, s.values[v])
			step.Quo(step, rate)
			if leaving < 0 || step.Cmp(least) < 0 {
				leaving, least = v, step
			}
		}
	}
	if leaving < 0 {
		return s.solution(edge), true
	}
	s.places[entering] = simplex.Basic
	s.places[leaving] = simplex.Place(-edge[leaving].Sign())
	return Solution{}, false
}

func (s *solver) solution(ray []*big.Rat) Solution {
	rounded := func(values []*big.Rat) (list []float64) {
		for _, value := range values {
			list = append(list, float(value, 0))
		}
		return list
	}
	objective := new(big.Rat)
	for j, cost := range s.Costs {
		s.addProduct(objective, cost, s.values[j], 1)
	}
	solution := Solution{X: rounded(s.values[:s.n]), Objective: float(objective, 0), Reduced: rounded(s.reduced), Places: s.places, Work: s.work}
	if ray != nil {
		solution.Status, solution.Ray, solution.Objective = simplex.Unbounded, rounded(ray[:s.n]), math.Inf(-1)
	}
	return solution
}
