package main

import (
	"slices"
	"strings"
)

// A set is some cases that are run alike.
type set struct {
	name, title string
	cases       lister
	inShort     func(position int, in instance) bool // picks the cases of the short setting
	threads     int                                  // 0 for all cores
	// The time limits, in seconds. In the full setting, a case may ask for more.
	shortLimit, fullLimit float64
	baselines             []string
}

const public = "../shared/public/"

var sets = []set{
	{
		name: "evening", title: "An evening of TV advertising",
		cases: markets("base", "segments", "E", "F", "prime", "annexB"), inShort: named("base-2", "base-3", "base-4", "prime-2", "prime-5"),
		threads: 1, shortLimit: 20, fullLimit: 120, baselines: []string{a1, scip},
	},
	{
		name: "menus", title: "Clients with many choices",
		cases: markets("open", "spotS"), inShort: every(1),
		threads: 1, shortLimit: 10, fullLimit: 120, baselines: []string{a1},
	},
	{
		name: "seeds", title: "Markets of other seeds",
		cases: generated("base", "F", "annexB", "E", "prime", "D", "segments", "open", "spotS"), inShort: every(8),
		threads: 1, shortLimit: 10, fullLimit: 30, baselines: []string{a1},
	},
	{
		name: "large", title: "A day, a week and M-Spot, on all cores",
		cases: joined(markets("day", "week", "spot"), generated("day", "week", "spot")), inShort: named("day-1", "week-1", "spot-1"),
		shortLimit: 5, fullLimit: 60,
	},
	{
		name: "knapsack", title: "Knapsack pricing, beside the fastest published times",
		cases: listed(public+"knapsack-pricing/expected.tsv", knapsackPricingCase), inShort: every(3),
		threads: 1, shortLimit: 5, fullLimit: 60,
	},
	{
		name: "mibs", title: "MibS's instances, beside its times in another run",
		cases: listed(public+"mibs/expected.tsv", mibsCase), inShort: every(3),
		threads: 1, shortLimit: 5, fullLimit: 60,
	},
	{
		name: "interdiction", title: "Knapsack interdiction, beside MibS's times in another run",
		cases: listed(public+"interdiction/expected.tsv", interdictionCase), inShort: every(3),
		threads: 1, shortLimit: 5, fullLimit: 60,
	},
	{
		name: "files", title: "Reading, compiling and exporting",
		cases: fileCases, inShort: func(_ int, in instance) bool { return strings.HasPrefix(in.name, "7 ") },
		shortLimit: 60, fullLimit: 60,
	},
}

func named(names ...string) func(int, instance) bool {
	return func(_ int, in instance) bool { return slices.Contains(names, in.name) }
}

func every(n int) func(int, instance) bool {
	return func(position int, _ instance) bool { return position%n == 0 }
}
