package lagrange

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"bilc/internal/base/queue"
	"bilc/internal/method/pricing/menu"
)

// A Tree is branch and bound on the relaxation, greatest bound first. It splits numbers of sales, and followers' takes.
// Regions and cells hold in every node, so the nodes share them. No follower may mix its options.
type Tree struct {
	*Relaxation
	open queue.Queue[*node]
	// settled is the greatest bound of the nodes that are done with.
	settled float64
	// usual has the histories of all splits on takes, and of all on sales.
	histories map[split]*history
	usual     [2]history
}

// A Judge keeps the solutions that a tree leads to.
type Judge interface {
	// Bar is the value that a solution must pass.
	Bar() float64
	// Follow makes what it can of a guess at the followers' choices.
	Follow(choices []int) error
	// Search looks for the best solution of the market with most of its options barred, and returns a bound on that.
	Search(few *menu.Market) (float64, error)
}

// NewTree begins at the relaxation's multipliers.
func NewTree(r *Relaxation, bound float64) *Tree {
	t := &Tree{Relaxation: r, settled: math.Inf(-1), histories: map[split]*history{}}
	t.usual = [2]history{guessed(tuning.takeFall), guessed(tuning.salesFall)}
	t.open.Push(-bound, &node{bound: bound, spares: tuning.fewSpares, start: r.save()})
	return t
}

// Bound is the most that the market can earn.
func (t *Tree) Bound() float64 {
	if t.open.Len() == 0 {
		return t.settled
	}
	return max(t.settled, -t.open.Least())
}

// Done reports whether the bound can fall no further.
func (t *Tree) Done() bool { return t.Bound() == t.settled }

// Step solves the node of greatest bound, and divides it unless that is down to the bar.
func (t *Tree) Step(pace menu.Pace, judge Judge) error {
	n := t.open.Pop()
	t.room += n.start.bytes()
	own, err := t.solveNode(pace, n, judge.Bar())
	if err == nil && n.bound > judge.Bar() {
		err = t.finish(n, own, judge)
	}
	if err != nil {
		t.leaveOpen(n)
		return err
	}
	n.start, n.moved = nil, 0
	if n.bound <= judge.Bar() || t.room <= 0 || n.chills > tuning.mostChills {
		t.settled = max(t.settled, n.bound)
		return nil
	}
	start := t.save()
	s, odds, found := t.choose()
	if !found { // no piece is in doubt, so the bound is loose by its softening, or there is a better solution
		n.start, n.chills = start, n.chills+1
		t.leaveOpen(n)
		return judge.Follow(t.favourites(rand.New(rand.NewPCG(0, 0))))
	}
	for side, moved := range [2]float64{odds, 1 - odds} {
		t.leaveOpen(&node{parent: n, split: s, side: side, bound: n.bound, from: own, moved: moved, chills: n.chills, spares: n.spares, start: start})
	}
	return nil
}

func (t *Tree) leaveOpen(n *node) {
	t.open.Push(-n.bound, n)
	t.room -= n.start.bytes()
}

// Focus leaves the relaxation where the node of greatest bound came from, for a dive.
func (t *Tree) Focus() {
	if t.open.Len() == 0 {
		return
	}
	n := t.open.Pop()
	t.open.Push(-n.bound, n)
	t.confineTo(cmp.Or(n.parent, n))
	t.restore(n.start)
}

// solveNode cools the relaxation from the node's multipliers, and lowers its bound. It returns the bound that the last multipliers give.
func (t *Tree) solveNode(pace menu.Pace, n *node, bar float64) (own float64, err error) {
	if n.bound <= bar {
		return n.bound, nil
	} else if !t.confineTo(n) {
		n.bound = math.Inf(-1)
		return n.bound, nil
	}
	t.restore(n.start)
	// The nearer the bar, the less softening can be afforded.
	chill := math.Pow(tuning.chill, n.chills) * math.Sqrt(min(1, (n.bound-bar)/(tuning.close*t.scale*float64(len(t.followers)))))
	first, last, sweeps := chill*tuning.nodeHot, chill*tuning.nodeCold, tuning.nodeSweeps
	if n.parent == nil {
		first = last
	}
	for sweep := 1; sweep <= sweeps && n.bound > bar; sweep++ {
		t.sweep(t.scale * first * math.Pow(last/first, float64(sweep)/float64(sweeps)))
		_, err = t.spend(pace)
		pauses := sweep%tuning.sweeps == 0
		if pauses && sweep < sweeps && err == nil {
			err = t.refine(pace)
		}
		if err != nil {
			return own, err
		} else if pauses {
			own = t.solve(0)
			n.bound = min(n.bound, own)
		}
	}
	if n.moved > 0 && !math.IsInf(own, 0) {
		t.learn(n, n.from-own)
	}
	return own, nil
}

// finish hands a node to the judge if few options are left in it. Multipliers only come near an optimum, and prove none.
func (t *Tree) finish(n *node, own float64, judge Judge) error {
	bar := judge.Bar()
	few, spares := t.survivors(own - bar)
	if spares > n.spares {
		return nil
	}
	bound, err := judge.Search(few)
	n.bound, n.spares = min(n.bound, max(bound, bar)), spares/2-1
	return err
}

// survivors is the market without the options that cost their follower more than a gap at the last multipliers, and the
// number of its options beyond one for each follower.
func (t *Tree) survivors(gap float64) (few *menu.Market, spares int) {
	few = new(*t.market)
	few.Followers = nil
	for _, f := range t.followers {
		best, alive := never, map[*menu.Option]bool{}
		for _, g := range f.live {
			best = max(best, g.value)
		}
		for _, g := range f.live {
			if best-g.value <= gap {
				alive[g.option] = true
			}
		}
		kept := *f.Follower
		kept.Options = slices.Clone(f.Options)
		for k := range f.Options {
			if !alive[&f.Options[k]] {
				kept.Options[k].Worth = math.Inf(-1)
			}
		}
		few.Followers, spares = append(few.Followers, &kept), spares+len(alive)-1
		t.work += int64(20*len(f.live) + 50*len(f.Options))
	}
	return few, spares
}
