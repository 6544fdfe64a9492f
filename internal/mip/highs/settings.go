package highs

import (
	"math"

	"bilc/internal/mip/engine"
)

// settings decide every option of an instance. Options are set again only when these change.
type settings struct {
	gap                      float64
	threads, seed, nodeLimit int
	lean, strict             bool
	brief                    bool // a small LP, to be given up after briefIterations
	tiny                     bool // a MIP that is solved before a search for a first point pays
	noPresolve               bool
}

const (
	briefSize       = 20_000 // columns, rows and entries
	briefIterations = 2_000
	tinyIntegers    = 200
	strictTolerance = 1e-9
)

func (s *Session) settingsFor(o engine.Options) settings {
	if s.integers == 0 {
		brief := len(s.cost)+len(s.rowLower)+s.entries <= briefSize
		return settings{threads: 1, seed: o.Seed, strict: o.Strict, brief: brief, noPresolve: brief}
	}
	return settings{gap: o.Gap, threads: engine.OnCores(o.Threads), seed: o.Seed, nodeLimit: o.NodeLimit,
		lean: o.Lean, strict: o.Strict, tiny: s.integers <= tinyIntegers}
}

// configure ignores an option that the library lacks: those that came after 1.8 only change its speed.
func (s *Session) configure(want settings) {
	if want == s.settings {
		return
	}
	l, h := s.lib, s.highs
	if s.settings != (settings{}) {
		l.resetOptions(h)
		l.setBool(h, "output_flag", 0)
	}
	s.settings = want
	l.setInt(h, "threads", int32(want.threads))
	l.setInt(h, "random_seed", int32(want.seed&math.MaxInt32))
	l.setDouble(h, "mip_rel_gap", max(want.gap, 0))
	l.setDouble(h, "mip_abs_gap", engine.AbsoluteGap)
	l.setInt(h, "presolve_rule_off", FaultyRules)
	if want.nodeLimit > 0 {
		l.setInt(h, "mip_max_nodes", int32(min(want.nodeLimit, math.MaxInt32)))
	}
	if want.brief {
		l.setInt(h, "simplex_iteration_limit", briefIterations)
	}
	if want.noPresolve || l.FaultyPresolve {
		l.setString(h, "presolve", "off")
	}
	if want.strict {
		for _, kind := range []string{"mip", "primal", "dual"} {
			l.setDouble(h, kind+"_feasibility_tolerance", strictTolerance)
		}
	}
	if want.tiny || want.lean {
		l.setBool(h, "mip_heuristic_run_feasibility_jump", 0)
	}
	if want.lean {
		s.configureLean()
	}
}

func (s *Session) configureLean() {
	s.lib.setDouble(s.highs, "mip_heuristic_effort", 0)
	s.lib.setInt(s.highs, "mip_pscost_minreliable", 0)
	for _, option := range []string{
		"mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost",
		"mip_heuristic_run_zi_round", "mip_heuristic_run_shifting",
		"mip_allow_restart", "mip_allow_cut_separation_at_nodes",
	} {
		s.lib.setBool(s.highs, option, 0)
	}
}
