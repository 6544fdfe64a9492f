package driver

import (
	"bilc/internal/analysis"
	"bilc/internal/method"
	"bilc/internal/method/bnc"
	"bilc/internal/method/interdict"
	"bilc/internal/method/loop"
	"bilc/internal/method/pricing"
	"bilc/internal/mip/engine"
)

// An entry is a line of the table of methods.
type entry struct {
	name string
	make func(method.Setting) method.Method
	// beside, unless it is nil, lets the method also run beside an earlier one of the table.
	beside *share
}

// A share says when a method that doesn't lead begins, and how its work is weighed against the lead's.
type share struct {
	// after is the lead's work at which it begins, so that an easy model doesn't pay for it.
	after int64
	// rate is the work that whichever has the better bound gets for each step of the other.
	rate int64
}

const second = 1_000_000_000 // steps of work

// The methods. The loop and the tree take any model, and each is strong where the other is weak: the tree has none of a
// MIP solver's presolve or general cuts, and the loop begins the solver's tree anew for each round.
var (
	byMenus        = entry{name: "pricing", make: pricing.New}
	byMenuMIP      = entry{name: "menu MIP", make: pricing.NewMIP}
	byInterdiction = entry{name: "interdict", make: interdict.New}
	byTree         = entry{name: "bnc", make: bnc.New}
	byLoop         = entry{name: "loop", make: loop.New}
)

// small is the number of variables up to which the tree leads on any model. Its bounds are proven, and it starts at no cost.
const small = 100

// table lists the methods for a part, the likeliest first. The first that accepts it leads, and the next takes over
// if that one stalls.
func table(options Options, part *analysis.Part) []entry {
	switch {
	case options.Algorithm != Auto:
		return []entry{byLoop, byTree} // a baseline runs alone; the tree only rescues it from hard numbers
	case options.Masters || !part.Some(needsBranching) && (len(part.Box) > small || !engine.InProcess(options.Solver)):
		return []entry{byMenus, byMenuMIP, byInterdiction, byLoop, byTree}
	}
	alongside := byLoop
	alongside.beside = &share{after: second / 10, rate: 8}
	return []entry{byMenus, byInterdiction, byTree, alongside}
}

// needsBranching reports whether a master with cuts for the follower is weak until something is branched on.
func needsBranching(f *analysis.Follower) bool { return f.Linked() && !f.Bilinear() }
