package driver

import (
	"bilc/internal/analysis"
	"bilc/internal/method"
	"bilc/internal/method/bnc"
	"bilc/internal/method/dual"
	"bilc/internal/method/homotopy"
	"bilc/internal/method/interdict"
	"bilc/internal/method/local"
	"bilc/internal/method/loop"
	"bilc/internal/method/pricing"
	"bilc/internal/method/ranking"
	"bilc/internal/mip/engine"
	"slices"
)

// An entry is a line of the table of methods.
type entry struct {
	name string
	make func(method.Setting) method.Method
	// special marks a method that is far faster than the general ones where it applies. Nothing runs beside one that is alone.
	special, alone bool
	// except names a method that does so all the same.
	except string
	// beside, unless it is nil, lets the method also run beside an earlier one of the table.
	beside *share
}

// A share says when a method that doesn't lead begins, and how its work is weighed against the lead's.
type share struct {
	// after is the lead's work at which it begins, so that an easy model doesn't pay for it.
	after int64
	// rate is the work that whichever has the better bound gets for each step of the other.
	rate int64
	// only keeps the method from ever leading. Those come last in the table.
	only bool
	// fades makes its work count for more and more while it finds no better solution.
	fades bool
}

const second = 1_000_000_000 // steps of work

// The methods. The loop and the tree take any model, and each is strong where the other is weak: the tree has little of a
// MIP solver's presolve and heuristics, and the loop begins the solver's tree anew for each round.
var (
	byRanking      = entry{name: "ranking", make: ranking.New, special: true, alone: true}
	byMenus        = entry{name: "pricing", make: pricing.New, special: true, alone: true}
	byInterdiction = entry{name: "interdict", make: interdict.New, special: true, alone: true}
	byDuals        = entry{name: "dual", make: dual.New, special: true}
	byTables       = entry{name: "loop", make: loop.NewTabulated}
	byTree         = entry{name: "bnc", make: bnc.New}
	byLoop         = entry{name: "loop", make: loop.New}
	byAnnealing    = entry{name: "local", make: local.New, beside: &share{after: second / 200, only: true, fades: true}}
	byHomotopy     = entry{name: "homotopy", make: homotopy.New, beside: &share{after: second / 20, only: true, fades: true}}
	byTrying       = entry{name: "enumeration", make: local.NewEnumeration, beside: &share{after: second / 5, only: true}}
)

// small is the number of variables up to which the tree leads on any model. Its bounds are proven, and it starts at no cost.
const small = 100

// table lists the methods for a part, the likeliest first. The first that accepts it leads, and the next takes over
// if that one stalls.
func (s *search) table() []entry {
	byPieces, byMenus, byRanking := s.byPieces(), byMenus, byRanking
	if homotopy.Suits(s.part) {
		byMenus.except = byHomotopy.name
	}
	// A rule on sales may rule out answer after answer.
	byRanking.alone = !slices.Contains(s.part.InLeaderRows()[s.part.Program.Leader.End:], true)
	switch {
	case s.Algorithm != Auto:
		return []entry{byLoop, byTree} // a baseline runs alone; the tree only rescues it from hard numbers
	case s.Masters:
		return []entry{byMenus, byInterdiction, byLoop, byTree, byAnnealing}
	case !s.part.Some(suitsTree) && (len(s.part.Box) > small || !engine.InProcess(s.Solver)):
		return []entry{byPieces, byRanking, byMenus, byInterdiction, byDuals, byLoop, byTree, byAnnealing, byHomotopy, byTrying}
	}
	alongside := byLoop
	alongside.beside = &share{after: second / 10, rate: 8}
	if len(s.part.Box) <= small && engine.InProcess(s.Solver) {
		duals := byDuals
		duals.beside = &share{after: second / 100}
		return []entry{byPieces, byRanking, byMenus, byInterdiction, byTree, duals, alongside, byAnnealing, byHomotopy, byTrying}
	}
	tree := byTree
	tree.beside = alongside.beside
	return []entry{byPieces, byRanking, byMenus, byInterdiction, byDuals, byTables, tree, alongside, byAnnealing, byHomotopy, byTrying}
}

func (s *search) byPieces() entry {
	return entry{name: "pieces", make: func(method.Setting) method.Method { return &decomposition{whole: s} }, special: true, alone: true}
}

// besides makes the workers that run beside a lead. Nothing but a heuristic does so beside a special one.
func (s *search) besides(lead *worker) (workers []*worker) {
	for _, e := range s.methods {
		if e.beside != nil && e.name != lead.entry.name && (!lead.entry.alone || lead.entry.except == e.name) && (e.beside.fades || !lead.entry.special) {
			w := s.newWorker(e)
			w.now.clock, w.setting.Box = e.beside.after, lead.plan.Box
			workers = append(workers, w)
		}
	}
	return workers
}

// suitsTree reports whether a follower needs cuts or branching, which a tree adds as it goes and the loop by starting anew.
func suitsTree(f *analysis.Follower) bool {
	return f.Linked() && !f.Bilinear() || f.Class == analysis.Pricing
}
