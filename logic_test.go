package bilc_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"bilc"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

// The tests of the language draw a model's text together with its meaning in Go, so that their oracles share nothing with bilc.

// values holds the leader's a and b, and the follower's y and z.
type values [4]float64

type expression struct {
	text string
	at   func(values) float64
}

type condition struct {
	text  string
	holds func(values) bool
}

// A writer draws expressions in some of the four variables; one without a name is not used.
type writer struct {
	*rand.Rand
	names [4]string
	// continuous says that y is. Then whatever holds y has a slope of 1 or -1 in it, and is not nested, so that all corners lie on halves.
	continuous bool
	// testing says that a comparison is the test of an if, or the like, and so may be strict.
	testing bool
}

func newWriter(seed int) writer { return writer{Rand: rand.New(rand.NewPCG(uint64(seed), 16))} }

func (w writer) between(low, high int) float64 { return float64(low + w.IntN(high-low+1)) }

func (w writer) test(depth int) condition {
	if w.continuous {
		w.names[2], w.continuous = "", false
	}
	w.testing = true
	return w.condition(depth)
}

func (w writer) leaders() writer {
	w.names[2], w.names[3], w.continuous = "", "", false
	return w
}

func (w writer) linear() expression {
	var slopes values
	constant := w.between(-3, 3)
	terms := []string{fmt.Sprint(constant)}
	for v, name := range w.names {
		if name == "" || w.IntN(2) == 0 {
			continue
		}
		slopes[v] = w.between(-2, 2)
		if v == 2 && w.continuous {
			slopes[v] = math.Copysign(1, slopes[v])
		}
		terms = append(terms, fmt.Sprintf("%v * %s", slopes[v], name))
	}
	return expression{"(" + strings.Join(terms, " + ") + ")", func(x values) float64 {
		return constant + slopes[0]*x[0] + slopes[1]*x[1] + slopes[2]*x[2] + slopes[3]*x[3]
	}}
}

func combine(format string, a, b expression, f func(a, b float64) float64) expression {
	return expression{fmt.Sprintf(format, a.text, b.text), func(x values) float64 { return f(a.at(x), b.at(x)) }}
}

func plus(a expression, k float64, b expression) expression {
	return combine(fmt.Sprintf("(%%s + %v * %%s)", k), a, b, func(a, b float64) float64 { return a + k*b })
}

func times(a, b expression) expression {
	return combine("%s * %s", a, b, func(a, b float64) float64 { return a * b })
}

func (w writer) convex(a, b expression) expression {
	if w.IntN(2) == 0 {
		return combine("max(%s, %s)", a, b, math.Max)
	}
	return expression{"abs(" + a.text + ")", func(x values) float64 { return math.Abs(a.at(x)) }}
}

func (w writer) expression(depth int) expression {
	if depth == 0 {
		return w.linear()
	} else if w.continuous {
		depth = 1
	}
	a, b := w.expression(depth-1), w.expression(w.IntN(depth))
	switch kind := w.IntN(8); {
	case kind < 2:
		return w.convex(a, b)
	case kind == 2:
		return combine("min(%s, %s)", a, b, math.Min)
	case kind == 3:
		c := w.test(depth - 1)
		return expression{fmt.Sprintf("(if %s then %s else %s)", c.text, a.text, b.text), func(x values) float64 {
			if c.holds(x) {
				return a.at(x)
			}
			return b.at(x)
		}}
	case kind == 4:
		a, corner, left, right := w.linear(), w.between(-2, 3), w.between(-1, 1), w.between(-1, 1)
		return expression{
			fmt.Sprintf("piecewise(%s, [%v, %v, %v], [%v, 1, %v])", a.text, corner-40, corner, corner+40, 1-40*left, 1+40*right),
			func(x values) float64 { return 1 + left*min(0, a.at(x)-corner) + right*max(0, a.at(x)-corner) },
		}
	case w.continuous:
		return a
	case kind == 5:
		return times(w.linear(), w.linear())
	}
	return plus(a, w.between(-2, 2), b)
}

func (w writer) comparison(depth int) condition {
	relations := []string{"<=", ">=", "<=", ">=", "==", "<", ">", "!="}
	if !w.testing {
		relations = relations[:5]
	}
	e, limit, relation := w.expression(depth), w.between(-1, 4), relations[w.IntN(len(relations))]
	return condition{fmt.Sprintf("%s %s %v", e.text, relation, limit), func(x values) bool {
		d := e.at(x) - limit
		return map[string]bool{"<=": d <= 0, ">=": d >= 0, "==": d == 0, "<": d < 0, ">": d > 0, "!=": d != 0}[relation]
	}}
}

func (w writer) condition(depth int) condition {
	if depth == 0 {
		return w.comparison(0)
	}
	test, a, b := w.test(depth-1), w.condition(depth-1), w.condition(w.IntN(depth))
	switch w.IntN(7) {
	case 0, 1:
		return condition{fmt.Sprintf("(%s or %s)", a.text, b.text), func(x values) bool { return a.holds(x) || b.holds(x) }}
	case 2:
		return condition{fmt.Sprintf("(%s implies %s and %s)", test.text, a.text, b.text), func(x values) bool { return !test.holds(x) || a.holds(x) && b.holds(x) }}
	case 3:
		return condition{fmt.Sprintf("(not (%s) or %s)", test.text, a.text), func(x values) bool { return !test.holds(x) || a.holds(x) }}
	case 4:
		return condition{fmt.Sprintf("(if %s then %s else %s)", test.text, a.text, b.text), func(x values) bool {
			return test.holds(x) && a.holds(x) || !test.holds(x) && b.holds(x)
		}}
	}
	return w.comparison(depth)
}

// A logicModel has the leader maximise, and the follower minimise.
type logicModel struct {
	text          string
	gain, cost    expression
	rule, allowed condition
	step          float64 // at which y is tried
}

func drawLogic(seed int) logicModel {
	follower := newWriter(seed)
	follower.names, follower.continuous = [4]string{"a", "b", "y", "z"}, seed%3 == 0
	m, kind := logicModel{step: 1}, "integer, "
	if follower.continuous {
		m.step, kind = 0.5, ""
	}
	if seed%4 == 0 {
		follower.names[1] = "" // a variable that no follower sees
	}
	leader := follower
	leader.names = [4]string{"a", "b", "f.y", "f.z"}
	m.gain, m.rule = plus(leader.expression(2), 1, leader.expression(1)), leader.condition(leader.IntN(3))
	m.cost, m.allowed = plus(follower.expression(2), 1, times(follower.leaders().expression(1), follower.linear())), follower.condition(follower.IntN(3))
	ceiling, own := follower.leaders().expression(1), m.allowed
	m.allowed.holds = func(x values) bool { return own.holds(x) && x[2] <= ceiling.at(x)+4 }
	m.text = fmt.Sprintf(`leader l {
  var a integer, >= 0, <= 3
  var b integer, >= -1, <= 2
  maximize gain: %s
  subject to rule: %s
}
follower f {
  var y %s>= 0, <= %s + 4
  var z integer, >= -1, <= 1
  minimize cost: %s
  subject to allowed: %s
  subject to top: y <= 4
}`, m.gain.text, m.rule.text, kind, ceiling.text, m.cost.text, m.allowed.text)
	return m
}

// An outcome is what the follower's best answers to a decision give. Best is -Inf if none keeps the rule.
type outcome struct {
	best, worst float64
	safe        bool
}

func (m logicModel) answer(a, b float64) outcome {
	least, o := math.Inf(1), outcome{best: math.Inf(-1)}
	for y := 0.0; y <= 4; y += m.step {
		for z := -1.0; z <= 1; z++ {
			x := values{a, b, y, z}
			if !m.allowed.holds(x) || m.cost.at(x) > least {
				continue
			} else if m.cost.at(x) < least {
				least, o = m.cost.at(x), outcome{math.Inf(-1), math.Inf(1), true}
			}
			o.worst, o.safe = min(o.worst, m.gain.at(x)), o.safe && m.rule.holds(x)
			if m.rule.holds(x) {
				o.best = max(o.best, m.gain.at(x))
			}
		}
	}
	return o
}

// expectOptimum wants a proven value, or if that is -Inf a proof that there is none.
func expectOptimum(t *testing.T, got *bilc.Result, err error, want float64, text string) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if math.IsInf(want, -1) && got.Status != models.Infeasible || !math.IsInf(want, -1) && (got.Status != models.Optimal || !near(got.Objective, want)) {
		t.Fatalf("got %s %v (%s), want %v\n%s", got.Status, got.Objective, got.Reason, want, text)
	}
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-4*max(1, math.Abs(want)) }

func TestLogicAndPiecesEqualEnumeration(t *testing.T) {
	testenv.Solver(t)
	var all, solved int
	for seed := range testenv.Seeds(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			all++
			m := drawLogic(seed)
			model, err := bilc.LoadString(t.Context(), m.text)
			if err != nil {
				t.Fatalf("%v\n%s", err, m.text)
			}
			best, safest := math.Inf(-1), math.Inf(-1)
			for a := 0.0; a <= 3; a++ {
				for b := -1.0; b <= 2; b++ {
					o := m.answer(a, b)
					best = max(best, o.best)
					if o.safe && m.step == 1 {
						safest = max(safest, o.worst)
					}
				}
			}
			got, err := model.Solve(t.Context(), bilc.Options{Threads: 1})
			expectOptimum(t, got, err, best, m.text)
			if got.Values != nil {
				solved++
				o := m.answer(got.Values["a"], got.Values["b"])
				if !near(got.WorstCase, o.worst) || o.safe && len(got.AtRisk) > 0 || !o.safe && len(got.AtRisk) == 0 || len(got.Values) != 5 {
					t.Fatalf("at %v, got the worst case %v and the risks %v; want %+v\n%s", got.Values, got.WorstCase, got.AtRisk, o, m.text)
				}
			}
			if m.step == 1 {
				got, err = model.Solve(t.Context(), bilc.Options{Threads: 1, Pessimistic: true})
				expectOptimum(t, got, err, safest, m.text)
			}
		})
	}
	if solved < all/2 {
		t.Errorf("only %d of %d models have a solution", solved, all)
	}
}
