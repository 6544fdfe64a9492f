// Package local searches in the leader's variables alone. Any values of those give a candidate, once the followers have
// answered, so it needs no master and takes every class.
package local

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/analysis"
	"bilc/internal/base/list"
	"bilc/internal/base/numeric"
	"bilc/internal/method"
)

// The methods' tuning.
var tuning = struct {
	// A move goes to a bound with the chance toBound. Otherwise it goes from finest to all of a variable's range, which
	// counts as at most reach times its size. It may push mostPushed others along.
	// With the chance toSwap, it takes a second variable along.
	toBound, finest, reach, toSwap float64
	mostPushed                     int
	// The first cycle has firstCycle moves for each variable, and each is longer than the last by growth. Its temperature
	// falls from hot to cold times the usual loss of a move.
	firstCycle, growth, hot, cold float64
	// The weight of a row grows by this factor with each move that leaves it broken.
	pressure float64
	// treeWork is for a small MIP in the leader's variables.
	treeWork int64
	// mostKnown answers of a rival are kept.
	mostKnown int
	// Enumeration takes up to mostValues, if countingWork counts them. After a sample, it goes on if mostWork will do for all.
	mostValues, sample int
	countingWork       int64
	mostWork           float64
	// Its work counts at par when what is left is horizon times what is done, with firstWork, and at up to mostWeight times more or less.
	horizon, firstWork, mostWeight float64
}{
	toBound: 0.1, toSwap: 0.35, finest: 1e-3, reach: 10, mostPushed: 30, firstCycle: 3, growth: 1.5, hot: 0.3, cold: 0.003, pressure: 1.05,
	treeWork: 5e7, mostKnown: 60, mostValues: 200_000, sample: 200, countingWork: 1e8, mostWork: 600e9,
	horizon: 12, firstWork: 2e8, mostWeight: 6,
}

// A Search is simulated annealing, in cycles that each start from the best solution. Rows that hold only what followers see
// are kept at every move. The others are penalised, each with a weight that grows while it is broken.
type Search struct {
	setting method.Setting
	ledger  method.Ledger
	*completion
	rivals *rivals
	random *rand.Rand
	// weights are the rows' penalties. A follower with no best answer is stuck, which counts for more than they all do.
	weights []float64
	stuck   []bool
	// loss is the logarithm of what a move usually loses.
	loss float64
	// settled is the last solution that was polished.
	settled []float64
}

// New makes the method.
func New(s method.Setting) method.Method { return &Search{setting: s} }

// Accepts implements method.Method.
func (s *Search) Accepts(_ context.Context, part *analysis.Part) (method.Plan, error) {
	state := newState(part, s.setting.Box)
	if len(state.seen) == 0 {
		return method.Plan{}, method.ErrUnsuited
	}
	s.completion, s.rivals = newCompletion(state), newRivals(state, s.setting.Oracle)
	return method.Plan{Name: "local-search", About: "annealing in the leader's variables", Box: part.Box}, nil
}

// Run implements method.Method.
func (s *Search) Run(ctx context.Context, ledger method.Ledger) error {
	s.ledger, s.random = ledger, rand.New(rand.NewPCG(uint64(s.setting.Seed), 0)) //nolint:gosec // a run must repeat itself
	typical := cmp.Or(s.setting.Oracle.Gauge.Typical(s.Program.Leader.Objective), 1)
	s.stuck, s.loss = make([]bool, len(s.Followers)), math.Log(typical)
	for _, c := range s.constraints() {
		s.weights = append(s.weights, typical/cmp.Or(s.setting.Oracle.Gauge.Typical(c.Expr), 1))
	}
	for _, side := range []float64{1, -1} {
		if err := s.begin(ctx, func(int) float64 { return side }); err != nil {
			return err
		}
	}
	for moves := tuning.firstCycle * float64(len(s.seen)); ; moves *= tuning.growth {
		var err error
		if best, _ := ledger.Best(); best != nil {
			err = s.settle(ctx, best)
		} else {
			err = s.begin(ctx, func(int) float64 { return s.random.NormFloat64() })
		}
		for k := 0.0; k < moves && err == nil; k++ {
			err = s.step(ctx, math.Exp(s.loss)*tuning.hot*math.Pow(tuning.cold/tuning.hot, k/moves))
			if err == nil && int(k+1)%(4*len(s.seen)) == 0 {
				err = s.polish(ctx)
			}
		}
		if err != nil {
			return err
		}
	}
}

// begin starts afresh, from the values that keep the leader's own rules at the least cost.
func (s *Search) begin(ctx context.Context, cost func(v int) float64) error {
	s.load(s.Origin())
	if err := s.meetRules(ctx, cost); err != nil {
		return err
	}
	s.log = s.log[:0]
	stuck, err := s.answer(ctx, s.everyone(), nil)
	if err != nil {
		return err
	}
	s.stuck, s.log = stuck, s.log[:0]
	if err := s.offer(ctx, true); err != nil {
		return err
	}
	return s.spend(s.ledger)
}

// step tries one move, which may lose about as much as the temperature.
func (s *Search) step(ctx context.Context, temperature float64) error {
	before := s.objective() + s.penalty()
	limit, kept := before+temperature*s.random.ExpFloat64(), false
	if s.move() {
		var err error
		kept, err = s.try(ctx, limit)
		if err != nil {
			return err
		}
		if loss := s.objective() + s.penalty() - before; loss > s.ledger.Tolerance(before) {
			s.loss += (math.Log(loss) - s.loss) / float64(len(s.seen)+10)
		}
	}
	if !kept {
		s.undo(0)
	}
	s.log = s.log[:0]
	for i := range s.weights {
		if s.excess(i) != 0 {
			s.weights[i] = min(s.weights[i]*tuning.pressure, math.MaxFloat32)
		}
	}
	s.work += int64(1500 + 10*len(s.weights))
	if kept {
		if err := s.offer(ctx, false); err != nil {
			return err
		}
	}
	return s.spend(s.ledger)
}

// try has the followers answer a move, and reports whether it stays below a limit or leaves fewer of them stuck.
func (s *Search) try(ctx context.Context, limit float64) (bool, error) {
	followers, before := s.touched(), list.Count(s.stuck, true)
	var started []bool
	if s.rivals != nil && before == 0 {
		var refuted bool
		refuted, started = s.rivals.refute(followers, limit)
		if refuted {
			return false, nil
		}
	}
	stuck, err := s.answer(ctx, followers, started)
	after := list.Count(stuck, true)
	if err != nil || after > before || after == 0 && before == 0 && s.objective()+s.penalty() > limit {
		return false, err
	}
	s.stuck = stuck
	return true, nil
}

// answer gives some followers best answers, and the private variables their best values. It returns who is then stuck.
// Ties go the leader's way where that is cheap to find.
func (s *Search) answer(ctx context.Context, followers []int, started []bool) ([]bool, error) {
	stuck := slices.Clone(s.stuck)
	for _, f := range followers {
		task, block := s.setting.Oracle.Pose(f, s.point), s.Followers[f].Block
		task.Start = slices.Clone(s.point[block.First:block.End])
		if !stuck[f] && s.onlyNarrows(f) && task.Admits(task.Start) && (started == nil || !started[f]) {
			continue
		}
		if s.Followers[f].Class != analysis.LPFollower && (started == nil || !started[f]) {
			task.Start = task.Mender().Mend(task.Start)
		}
		ties, err := task.Ties(ctx)
		values := ties.Best.Values
		if err == nil && values != nil && s.rivals != nil {
			s.rivals.remember(f, values)
		} else if err == nil && values != nil && ties.Easy() {
			values, err = ties.Least(ctx, s.share(f))
		}
		if err != nil {
			return nil, err
		}
		stuck[f] = values == nil
		s.setAnswer(f, values)
	}
	return stuck, s.complete(ctx)
}

func (s *Search) penalty() (sum float64) {
	for i, weight := range s.weights {
		sum += weight * math.Abs(s.excess(i))
	}
	return sum
}

// offer hands in a point that beats the best. If it breaks a row, a joint choice among ties may mend that, but costs more to find.
func (s *Search) offer(ctx context.Context, jointly bool) error {
	if _, best := s.ledger.Best(); slices.Contains(s.stuck, true) || s.objective() >= best-s.ledger.Tolerance(numeric.Finite(best)) {
		return nil
	}
	point := s.point
	if s.penalty() > 0 {
		if !jointly && s.random.IntN(len(s.seen)+10) > 0 {
			return nil
		}
		response, err := s.setting.Oracle.RespondAndChoose(ctx, s.point, s.private)
		if err != nil || !response.Kept {
			return err
		}
		point = response.Point
	}
	_, err := s.ledger.Offer(point)
	return err
}
