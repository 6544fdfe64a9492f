// Package tree is branch and cut over a warm-started LP. It knows whole numbers and disjunctions, and leaves all else to
// plug-ins: a judge of solutions, separators, heuristics and branching rules. Values are minimised.
//
// It takes the open node of least bound, and dives from there. A node is left only on a bound that package simplex has
// proven, so round-off can cost nodes but not an optimum.
package tree

import (
	"context"
	"math"
	"slices"

	"bilc/internal/base/queue"
	"bilc/internal/mip/scale"
	"bilc/internal/mip/simplex"
	"bilc/models"
)

// A Problem is a MIP whose solutions must also keep some disjunctions, and satisfy a judge.
type Problem struct {
	MIP          *models.MIP
	Disjunctions []Disjunction
	// Grain, unless it is 0, is a step of which every solution's objective, less the MIP's offset, is a multiple.
	Grain float64
	// Memory is the bytes of open nodes from which on the search goes depth first; 0 for no limit.
	Memory int64
	// Once promises that the tree is planted only once, so that it may simplify its MIP as the cutoff falls.
	Once bool
	// Hasty asks for solutions more than bounds. It rounds up the column that is nearest to that, which tends to decide many others.
	Hasty bool

	Judge Judge
	// The first rule that offers a choice decides the branching. If none does, the LP's solution goes to the judge.
	Rules      []Rule
	Separators []Separator
	Heuristics []Heuristic
	// Pulse, unless it is nil, is told of the work every so often. An error stops the dive.
	Pulse func(work int64) error
}

// A Judge knows what a tree is looking for.
type Judge interface {
	// Cutoff is the least bound at which a node is of no use.
	Cutoff() float64
	// Enforce looks at a solution of the LP that no rule objects to. It takes it, which lowers the cutoff, or proposes
	// cuts, or returns choices to branch on.
	Enforce(ctx context.Context, t *Tree) ([]Choice, error)
}

// A Rule lists ways to divide the node that each cut its solution off.
type Rule interface{ Choices(t *Tree) []Choice }

// A Separator proposes cuts for a solution that would otherwise be branched on.
type Separator interface {
	Separate(ctx context.Context, t *Tree) error
}

// A Heuristic looks for solutions near the LP's, and hands them to whoever sets the cutoff.
type Heuristic interface {
	Seek(ctx context.Context, t *Tree) error
}

// The tree's tuning.
var tuning = struct {
	// longestDive ends a dive that integers with no bounds would let go on for ever.
	// A node that no plug-in can settle is abandoned after a chase of longestChase.
	longestDive, longestChase int
	// A solve looks at its context after slice pivots. After patience pivots for each variable it is taken to cycle.
	slice, patience int
	// reliable is the number of trials of each side after which a choice's history is trusted. A node makes at most
	// mostTrials, of trialPivots each.
	reliable, mostTrials, trialPivots int
	// Trials end after lookAhead in a row that found nothing better. In all they may take trialWork, and trialShare of the other work.
	lookAhead             int
	trialWork, trialShare float64
	// After fewRounds, cuts must gain leastPayoff of what branching does for the same work.
	fewRounds   int
	leastPayoff float64
	// spareCuts that no longer bind may stay in the LP during a dive, and manyCuts may pile up within a node.
	spareCuts, manyCuts int
	// mostRounds of cuts are added at a node, and stall is the relative gain of one that counts as none.
	mostRounds int
	stall      float64
	// A round adds at most cutsPerRound, no two of which have a cosine above parallel.
	cutsPerRound int
	parallel     float64
	// A cut leaves the pool after oldAge looks in a row that found no use for it.
	oldAge int
	// exactWork is what a solve in fractions may always take. With up to exactRows it comes before any more branching.
	exactWork int64
	exactRows int
	// Columns that are fixed at 0 leave the rows when the others are down to this share.
	shrinkAt float64
	// A round tries gomoryTried columns, for cuts of up to gomoryTerms and a tenth of the columns.
	gomoryTried, gomoryTerms int
	// dealt is the number of a tree's best nodes that are shared out among helpers at a time.
	dealt int
}{
	longestDive: 1000, longestChase: 8, slice: 100, patience: 100, reliable: 2, mostTrials: 12, trialPivots: 100,
	fewRounds: 20, leastPayoff: 0.3, lookAhead: 6, trialWork: 1e8, trialShare: 1,
	spareCuts: 8, manyCuts: 60, mostRounds: 500, stall: 1e-4, cutsPerRound: 200, parallel: 0.98, oldAge: 200,
	exactWork: 2e9, exactRows: 300, shrinkAt: 0.8, gomoryTried: 50, gomoryTerms: 100, dealt: 100,
}

// A Tree is one search. Its exported fields describe the node being worked on, for plug-ins to read.
type Tree struct {
	Problem
	Domain
	// X is the LP's solution and Objective its value. If the LP is unbounded, X is just some point and Ray a ray; else Ray is nil.
	X, Ray    []float64
	Objective float64
	// Sizes has each column's typical value, which tolerances are relative to.
	Sizes []float64
	// Round counts the rounds of cuts at this node, and Stalled says that the last one gained nothing.
	Round   int
	Stalled bool
	// Exact says that the LP was solved in fractions, because floating point could not settle the node.
	Exact bool
	// Nodes and Cuts count those of the whole search.
	Nodes, Cuts int
	// Abandoned says that the numbers of some node were too hard. Bound still holds.
	Abandoned bool

	lp *simplex.LP
	cutting
	branching
	open  queue.Queue[*node]
	stack []*node
	// settled is the least bound of the nodes that are done with.
	settled float64
	current *node
	// diving holds the node being worked on, during a dive.
	diving  []*node
	cone    cone
	payoffs payoffs
	// costs were last applied for the bound narrowedFor, and inRows columns are still in the rows.
	costs       *rootCosts
	narrowedFor float64
	inRows      int
	// solves counts the changes of X, and shrinks those of the MIP.
	solves, shrinks int64
	// told is the work that Pulse knows of, and wasted that of exact solves which were given up.
	work, told, wasted int64
	reduced            []float64 // of the last exact solve
}

// A node is a part of the problem that is yet to be searched: its parent's, within one more limit.
type node struct {
	bound float64
	// chase counts the branches above it that left an integer column unbounded.
	depth, chase int
	above        *change
	limit        Limit
	start        *snapshot
	// step is the branch that made it, and from its parent's objective.
	step step
	from float64
}

// New makes a tree with no node yet. The MIP must not change, but through the tree.
func New(p Problem) *Tree {
	t := &Tree{Problem: p, Domain: newDomain(p.MIP), Sizes: scale.Sizes(p.MIP), settled: math.Inf(1), narrowedFor: math.Inf(1), inRows: len(p.MIP.Columns)}
	t.lp, t.branching, t.position = simplex.New(p.MIP, t.Sizes), newBranching(&p), map[*Cut]int{}
	return t
}

// Plant begins a search within some limits.
func (t *Tree) Plant(limits ...Limit) {
	t.open, t.stack, t.settled, t.Abandoned, t.pool = queue.Queue[*node]{}, nil, math.Inf(1), false, nil
	if t.restart(limits) {
		if t.Once {
			t.settle()
			t.shrink()
		}
		t.stack = []*node{{bound: math.Inf(-1), above: t.last, limit: Limit{Column: -1}, step: step{history: -1}}}
	}
}

// Done reports whether nothing is left to search. Bound is then +Inf if there is no solution.
func (t *Tree) Done() bool { return t.Open()+len(t.diving) == 0 }

// Bound is a limit on every solution's objective.
func (t *Tree) Bound() float64 {
	bound := t.settled
	if t.open.Len() > 0 {
		bound = min(bound, t.open.Least())
	}
	for _, n := range slices.Concat(t.stack, t.diving) {
		bound = min(bound, n.bound)
	}
	return bound
}

// Work counts steps of about a nanosecond.
func (t *Tree) Work() int64 { return t.work + t.Domain.work + t.lp.Work() }

// Spend counts a plug-in's work.
func (t *Tree) Spend(work int) { t.work += int64(work) }

// Depth is the number of branches above the node.
func (t *Tree) Depth() int { return t.current.depth }

// Chase is the number of those that left an integer column unbounded.
func (t *Tree) Chase() int { return t.current.chase }

// Dive takes an open node, and goes on with a child of it for as long as there is one. After an error, the node
// that it was working on is open again.
func (t *Tree) Dive(ctx context.Context) error {
	var n *node
	if last := len(t.stack) - 1; last >= 0 {
		n, t.stack = t.stack[last], t.stack[:last]
	} else {
		n = t.open.Pop()
	}
	if t.Useless(n.bound) {
		return nil
	}
	t.narrowRoot()
	if !t.reset(n.above) {
		return nil
	}
	t.restore(n.start)
	defer func() { t.diving = t.diving[:0] }()
	for range tuning.longestDive {
		t.diving = append(t.diving[:0], n)
		child, err := t.visit(ctx, n)
		if err != nil {
			t.stack = append(t.stack, n)
		}
		if child == nil {
			return err
		}
		n = child
	}
	t.leaveOpen(n)
	return nil
}

// Useless reports whether a part of the problem with this bound can be left out, and if so notes the bound.
func (t *Tree) Useless(bound float64) bool {
	bound = t.rounded(bound)
	if bound < t.Judge.Cutoff() {
		return false
	}
	t.settled = min(t.settled, bound)
	return true
}

// Close leaves the node, because a judge knows the least value of its solutions.
func (t *Tree) Close(least float64) { t.current.bound = max(t.current.bound, least) }

// rounded raises a bound to the next value that a solution can have.
func (t *Tree) rounded(bound float64) float64 {
	if t.Grain == 0 || math.IsInf(bound, 0) {
		return bound
	}
	grains := (bound - t.offset()) / t.Grain
	return max(bound, t.offset()+t.Grain*math.Ceil(grains-grainSlack(grains)))
}

// enough is the least bound that is rounded up to the cutoff.
func (t *Tree) enough() float64 {
	cutoff := t.Judge.Cutoff()
	if t.Grain == 0 || math.IsInf(cutoff, 0) {
		return cutoff
	}
	grains := math.Ceil((cutoff - t.offset()) / t.Grain)
	return min(cutoff, t.offset()+t.Grain*(grains-1+3*grainSlack(grains)))
}

func (t *Tree) offset() float64 { return t.MIP.Sense.Sign() * t.MIP.Offset }

// grainSlack allows for the round-off in a grain, which is found from coefficients.
func grainSlack(grains float64) float64 { return Whole + Whole/100*math.Abs(grains) }

func (t *Tree) leaveOpen(n *node) {
	const nodeBytes = 400
	switch {
	case t.Useless(n.bound):
	case t.Memory > 0 && int64(t.open.Len())*int64(nodeBytes+len(t.Lower)+t.lp.Rows()) >= t.Memory:
		t.stack = append(t.stack, n)
	default:
		t.open.Push(n.bound, n)
	}
}
