package verify

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"math/big"
	"slices"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/follower/oracle"
	"bilc/internal/mip/exact"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// Fractions are used on up to affordableRows tight rows without more cause, and for at most exactWork.
const affordableRows, exactWork = 150, 2e9

// cancelling is the share of a row's largest term below which a term may be only what round-off leaves of the others.
const cancelling = numeric.Solver

// A repair looks for an exact solution near a point, with the same discrete values. Each continuous value may move by
// its tolerance, up or down, and those moves are the columns of an LP. Products are linear to within the square of that.
type repair struct {
	oracle *oracle.Oracle
	point  []float64
	// cuts keep followers' answers best. They hold only the leader's variables.
	cuts []models.Constraint

	// The rest belongs to one solve.
	lp       exact.LP
	moved    []int       // the variable of each pair of columns
	column   map[int]int // the inverse
	rowRange [][2]*big.Rat
	// worst is the largest excess of a row, as a share of what the moves can mend.
	worst float64
}

// tightRows lists the constraints that a move within tolerance could break or mend, and reports whether one of them
// has terms that nearly cancel.
func tightRows(o *oracle.Oracle, point []float64) (tight []models.Constraint, cancels bool) {
	continuous := func(v int) bool { return o.Program.Vars[v].Step == 0 }
	eachRow(o.Program, func(_ int, c *models.Constraint) {
		least, most, moves := math.Inf(1), 0.0, false
		note := func(part float64, continuous bool) {
			moves, most = moves || continuous, max(most, math.Abs(part))
			if continuous && part != 0 {
				least = min(least, math.Abs(part))
			}
		}
		for _, t := range c.Expr.Terms {
			note(t.Coef*point[t.Var], continuous(t.Var))
		}
		for _, p := range c.Expr.Products {
			note(p.Coef*point[p.Leader]*point[p.Follower], continuous(p.Leader) || continuous(p.Follower))
		}
		if value := c.Expr.Value(point); moves && min(value-c.Lower, c.Upper-value) <= 2*o.Gauge.Slack(c.Expr, point) {
			tight, cancels = append(tight, *c), cancels || least < cancelling*most
		}
	})
	return tight, cancels
}

// solve returns the nearest point that keeps the rows and the cuts, or nil if there is none within tolerance.
func (r *repair) solve(ctx context.Context, rows []models.Constraint, inFractions bool) ([]float64, error) {
	r.lp, r.moved, r.column, r.rowRange, r.worst = exact.LP{}, nil, map[int]int{}, nil, 0
	for _, c := range slices.Concat(rows, r.cuts) {
		r.addRow(&c)
	}
	for _, span := range r.rowRange {
		r.lp.Lower, r.lp.Upper = append(r.lp.Lower, span[0]), append(r.lp.Upper, span[1])
	}
	if r.worst == 0 {
		return r.point, nil
	}
	sizes := make([]float64, len(r.lp.Costs))
	for j := range sizes {
		sizes[j] = powerOfTwo(min(r.worst, 1) * r.play(r.moved[j/2]))
	}
	lp := simplex.New(r.lp.Rounded(), sizes)
	status, moves := lp.Solve(math.Inf(1), 1000+20*len(r.lp.Lower)), lp.X
	r.oracle.Work.Add(lp.Work() + int64(20_000*len(r.lp.Rows)))
	if inFractions || status > simplex.Infeasible {
		solution, err := r.lp.Solve(ctx, lp.Basis(), exactWork)
		r.oracle.Work.Add(solution.Work)
		if err == nil {
			status, moves = solution.Status, solution.X
		} else if !errors.Is(err, exact.ErrTooLarge) {
			return nil, err
		}
	}
	if status != simplex.Optimal {
		return nil, nil
	}
	point := slices.Clone(r.point)
	for k, v := range r.moved {
		meant, _ := exact.Fraction(point[v])
		point[v], _ = meant.Add(meant, new(big.Rat).SetFloat64(moves[2*k]-moves[2*k+1])).Float64()
		if math.Abs(point[v]) <= numeric.Exact*math.Abs(r.point[v]) {
			point[v] = 0
		}
	}
	return point, nil
}

func (r *repair) play(v int) float64 { return r.oracle.Gauge.Play(v, r.point[v]) }

func powerOfTwo(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, exponent)
}

// columnOf returns the column of a continuous variable's move up. That of its move down is the next.
func (r *repair) columnOf(v int) int {
	if j, known := r.column[v]; known {
		return j
	}
	r.column[v], r.moved = len(r.lp.Costs), append(r.moved, v)
	value, _ := exact.Fraction(r.point[v])
	play, cost := new(big.Rat).SetFloat64(r.play(v)), new(big.Rat).SetFloat64(1/powerOfTwo(r.play(v)))
	for side, bound := range []float64{r.oracle.Program.Vars[v].Upper, r.oracle.Program.Vars[v].Lower} {
		room := play
		if limit := exact.Widened(bound, float64(1-2*side), 0, true); limit != nil {
			if gap := limit.Abs(limit.Sub(limit, value)); gap.Cmp(play) < 0 {
				room = gap
			}
		}
		r.lp.Costs, r.lp.Lower, r.lp.Upper = append(r.lp.Costs, cost), append(r.lp.Lower, new(big.Rat)), append(r.lp.Upper, room)
	}
	return r.column[v]
}

func (r *repair) addRow(c *models.Constraint) {
	activity, slopes, meant := new(big.Rat), map[int]*big.Rat{}, true
	// addPart adds a coefficient times some variables.
	addPart := func(coef float64, variables ...int) {
		factor, ok := exact.Fraction(coef)
		meant = meant && ok
		part := new(big.Rat).Set(factor)
		for k, v := range variables {
			value, _ := exact.Fraction(r.point[v])
			part.Mul(part, value)
			if r.oracle.Program.Vars[v].Step != 0 {
				continue
			}
			slope := new(big.Rat).Set(factor)
			if len(variables) == 2 {
				other, _ := exact.Fraction(r.point[variables[1-k]])
				slope.Mul(slope, other)
			}
			slopes[v] = slope.Add(slope, cmp.Or(slopes[v], new(big.Rat)))
		}
		activity.Add(activity, part)
	}
	for _, t := range c.Expr.Terms {
		addPart(t.Coef, t.Var)
	}
	for _, p := range c.Expr.Products {
		addPart(p.Coef, p.Leader, p.Follower)
	}
	var terms []exact.Term
	for _, v := range slices.Sorted(maps.Keys(slopes)) {
		if slope := slopes[v]; slope.Sign() != 0 {
			j := r.columnOf(v)
			terms = append(terms, exact.Term{Var: j, Coef: slope}, exact.Term{Var: j + 1, Coef: new(big.Rat).Neg(slope)})
		}
	}
	var span [2]*big.Rat
	for side, bound := range []float64{c.Lower, c.Upper} {
		direction := float64(2*side - 1)
		span[side] = exact.Widened(bound, direction, c.Expr.Magnitude(r.point), meant)
		if span[side] != nil {
			room, _ := span[side].Sub(span[side], activity).Float64()
			r.worst = max(r.worst, -direction*room/(r.oracle.Gauge.Slack(c.Expr, r.point)+math.SmallestNonzeroFloat32))
		}
	}
	r.lp.Rows, r.rowRange = append(r.lp.Rows, terms), append(r.rowRange, span)
}

// keep adds the cut that makes a follower's answer in a point beat another by the margin.
func (r *repair) keep(block *models.Block, point, other []float64, margin float64) {
	sign := block.Sense.Sign()
	change := func(v int) float64 { return sign * (point[v] - other[v-block.First]) }
	cut := models.Constraint{Label: block.Label, Lower: math.Inf(-1)}
	var fixed numeric.Sum
	fixed.Add(margin, 1)
	for _, t := range block.Objective.Terms {
		if t.Var >= block.First {
			fixed.Add(t.Coef, change(t.Var))
		}
	}
	for _, p := range block.Objective.Products {
		cut.Expr.Terms = append(cut.Expr.Terms, linear.Term(p.Coef*change(p.Follower), p.Leader))
	}
	cut.Expr.Terms, cut.Upper = models.MergeTerms(cut.Expr.Terms), -fixed.Value()
	r.cuts = append(r.cuts, cut)
}
