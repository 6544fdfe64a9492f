package tree_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"bilc/internal/base/linear"
	"bilc/internal/base/numeric"
	"bilc/internal/mip/tree"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

var inf = math.Inf(1)

// randomPacking has five integers from 0 to 3, and three rows.
func randomPacking(seed int) *models.MIP {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	mip := &models.MIP{Sense: models.Sense(seed % 2), Offset: 0.5}
	for range 5 {
		mip.AddColumn(models.Column{Upper: 3, Integer: true, Cost: float64(random.IntN(21) - 10)})
	}
	for range 3 {
		row := models.Row{Lower: float64(random.IntN(40) - 30), Upper: float64(10 + random.IntN(30))}
		for j := range mip.Columns {
			row.Terms = append(row.Terms, linear.Term(float64(random.IntN(17)-5), j))
		}
		mip.AddRow(row)
	}
	return mip
}

// least is the optimum, to minimise, over the whole points that pass a test.
func least(mip *models.MIP, allowed func([]float64) bool) float64 {
	best, point := inf, make([]float64, len(mip.Columns))
	for code := range 1 << (2 * len(point)) {
		for j := range point {
			point[j] = float64(code >> (2 * j) & 3)
		}
		broken := func(r models.Row) bool { sum := linear.Dot(r.Terms, point); return sum < r.Lower || sum > r.Upper }
		if allowed(point) && !slices.ContainsFunc(mip.Rows, broken) {
			best = min(best, mip.Sense.Sign()*mip.Objective(point))
		}
	}
	return best
}

// splits is a separator: no solution lies strictly between two whole values of a column.
type splits struct{}

func (splits) Separate(_ context.Context, t *tree.Tree) error {
	for j, value := range t.X {
		if t.Round < 3 {
			up := []models.Term{linear.Term(1, j)}
			t.Intersect([]tree.Facet{{Sum: tree.NewSum(up), Bound: math.Ceil(value)}, {Sum: tree.NewSum(linear.Times(up, -1)), Bound: -math.Floor(value)}})
		}
	}
	return nil
}

// general is a separator that tries one kind of cut at every node.
type general func(*tree.Tree)

func (g general) Separate(_ context.Context, t *tree.Tree) error {
	if t.Round < 3 {
		g(t)
	}
	return nil
}

func TestPlugInsKeepTheOptimum(t *testing.T) {
	either := tree.Disjunction{{Column: 0, Interval: numeric.Point(0)}, {Column: 1, Interval: numeric.Interval{Lower: 2, Upper: inf}}}
	for name, c := range map[string]struct {
		change  func(*tree.Problem)
		allowed func([]float64) bool
	}{
		"none":         {change: func(*tree.Problem) {}},
		"no memory":    {change: func(p *tree.Problem) { p.Memory = 1 }},
		"split cuts":   {change: func(p *tree.Problem) { p.Separators = []tree.Separator{splits{}} }},
		"Gomory cuts":  {change: func(p *tree.Problem) { p.Separators = []tree.Separator{general((*tree.Tree).ProposeGomory)} }},
		"cover cuts":   {change: func(p *tree.Problem) { p.Separators = []tree.Separator{general((*tree.Tree).ProposeCovers)} }},
		"planted once": {change: func(p *tree.Problem) { p.Once = true }},
		"a disjunction": {
			func(p *tree.Problem) {
				p.Disjunctions, p.Rules = []tree.Disjunction{either}, append(p.Rules, tree.Pairs{})
			},
			func(point []float64) bool { return point[0] == 0 || point[1] >= 2 },
		},
	} {
		cuts := 0
		for seed := range testenv.Seeds(150) {
			mip, plain := randomPacking(seed), &tree.Plain{}
			p := tree.Problem{MIP: mip, Judge: plain, Rules: []tree.Rule{tree.Fractions{}}}
			c.change(&p)
			plain.Tree = tree.New(p)
			plain.Begin(nil)
			complete, err := plain.Search(t.Context(), 1e9)
			want := least(mip, func(point []float64) bool { return c.allowed == nil || c.allowed(point) })
			if err != nil || !complete || plain.Least != want && !sample.Near(plain.Least, want) || plain.Bound() > want {
				t.Fatalf("%s, seed %d: %v with the bound %v (%v); want %v", name, seed, plain.Least, plain.Bound(), err, want)
			}
			cuts += plain.Cuts
		}
		if strings.HasSuffix(name, "cuts") && cuts < 30 {
			t.Errorf("only %d cuts were added", cuts)
		}
	}
}

// watcher is a separator that checks each cut of another against every solution in the node.
type watcher struct {
	general
	t         *testing.T
	solutions [][]float64
	cuts      int
}

func (w *watcher) Separate(ctx context.Context, t *tree.Tree) error {
	before := t.Proposed()
	err := w.general.Separate(ctx, t)
	for _, cut := range t.Proposals()[before:] {
		w.cuts++
		for _, point := range w.solutions {
			inside := true
			for j, value := range point {
				inside = inside && value >= t.Lower[j] && value <= t.Upper[j]
			}
			if inside && linear.Dot(cut.Terms, point) > cut.Upper+1e-9 {
				w.t.Fatalf("%+v cuts off %v in %+v", cut, point, t.MIP)
			}
		}
	}
	return err
}

func TestGeneralCutsKeepEverySolution(t *testing.T) {
	for name, propose := range map[string]general{"Gomory": (*tree.Tree).ProposeGomory, "cover": (*tree.Tree).ProposeCovers} {
		w := &watcher{general: propose, t: t}
		for seed := range testenv.Seeds(200) {
			const n = 10
			random, mip := rand.New(rand.NewPCG(uint64(seed), 1)), &models.MIP{}
			for j := range n {
				lower := float64(random.IntN(2) * (j % 2))
				mip.AddColumn(models.Column{Lower: lower, Upper: lower + 1, Integer: j > 0 || seed%2 == 0, Cost: -random.Float64()})
			}
			for range 1 + seed%3 {
				row := models.Row{Lower: -inf, Upper: float64(20 + random.IntN(40))}
				for j := range n {
					row.Terms = append(row.Terms, linear.Term((float64(random.IntN(25)-5)+0.5)*float64(1+seed%4/2), j))
				}
				mip.AddRow(row)
			}
			w.solutions = nil
			for code := range 1 << n {
				point := make([]float64, n)
				for j := range point {
					point[j] = mip.Columns[j].Lower + float64(code>>j&1)
				}
				if tree.Keeps(mip, point) {
					w.solutions = append(w.solutions, point)
				}
			}
			plain := &tree.Plain{}
			plain.Tree = tree.New(tree.Problem{MIP: mip, Judge: plain, Rules: []tree.Rule{tree.Fractions{}}, Separators: []tree.Separator{w}})
			plain.Begin(nil)
			if _, err := plain.Search(t.Context(), 1e9); err != nil {
				t.Fatal(err)
			}
		}
		if w.cuts < 200 {
			t.Errorf("only %d %s cuts were proposed", w.cuts, name)
		}
	}
}

// lazy is a judge that knows a row which the LP lacks.
type lazy struct {
	*tree.Plain
	row      tree.Cut
	proposed int
}

func (l *lazy) Enforce(ctx context.Context, t *tree.Tree) ([]tree.Choice, error) {
	if t.Propose(l.row) > 0 {
		l.proposed++
		return nil, nil
	}
	return l.Plain.Enforce(ctx, t)
}

func TestThePoolSparesTheJudgeASecondProposal(t *testing.T) {
	row, returns := tree.Cut{Terms: []models.Term{{Var: 0, Coef: 1}, {Var: 2, Coef: 1}, {Var: 3, Coef: 1}}, Upper: 3}, 0
	for seed := range testenv.Seeds(300) {
		mip, judge := randomPacking(seed), &lazy{Plain: &tree.Plain{}, row: row}
		judge.Tree = tree.New(tree.Problem{MIP: mip, Judge: judge, Rules: []tree.Rule{tree.Fractions{}}})
		judge.Begin(nil)
		_, err := judge.Search(t.Context(), 1e9)
		want := least(mip, func(point []float64) bool { return linear.Dot(row.Terms, point) <= row.Upper })
		if err != nil || judge.Least != want && !sample.Near(judge.Least, want) || judge.proposed > 1 {
			t.Fatalf("seed %d: %v after %d proposals (%v); want %v", seed, judge.Least, judge.proposed, err, want)
		}
		returns += judge.Cuts - judge.proposed
	}
	if returns == 0 {
		t.Error("no cut came back from the pool")
	}
}

// stubborn is a judge that neither takes a solution nor says what is wrong with it.
type stubborn struct{}

func (stubborn) Cutoff() float64 { return inf }

func (stubborn) Enforce(context.Context, *tree.Tree) ([]tree.Choice, error) { return nil, nil }

func TestAnAbandonedNodeKeepsItsBound(t *testing.T) {
	search := tree.New(tree.Problem{MIP: &models.MIP{Columns: []models.Column{{Lower: 2, Upper: 5, Cost: 3}}}, Judge: stubborn{}})
	search.Plant()
	if err := search.Dive(t.Context()); err != nil || !search.Done() || !search.Abandoned || !sample.Near(search.Bound(), 6) {
		t.Errorf("abandoned: %v, with the bound %v (%v)", search.Abandoned, search.Bound(), err)
	}
}
