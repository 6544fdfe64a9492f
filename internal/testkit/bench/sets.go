package main

import (
	"slices"
	"strings"
)

// A set is some cases that are run alike.
type set struct {
	name, title string
	cases       lister
	inShort     func(cases []instance, i int) bool // picks the cases of the short setting
	threads     int                                // 0 for all cores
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
		name: "rules", title: "Pricing with business rules",
		cases: listed("../shared/rules/expected.tsv", expectedCase), inShort: every(5),
		threads: 1, shortLimit: 3,
	},
	{
		name: "applications", title: "Models from the fields that use bilevel programs",
		cases: listed("../shared/applications/expected.tsv", expectedCase), inShort: named("flow-interdiction/net-5x5", "centroid/loc-30", "tou/tou-5x24", "security/ssg-30x10"),
		threads: 1, shortLimit: 3, fullLimit: 30,
	},
	{
		name: "ladder", title: "The field's benchmarks, beside the fastest published times, from other machines",
		cases: listed(public+"ladder/index.tsv", ladderCase), inShort: firstOfItsGroup,
		threads: 1, shortLimit: 3, fullLimit: 30,
	},
	{
		name: "files", title: "Reading, compiling and exporting",
		cases: fileCases, inShort: func(cases []instance, i int) bool { return strings.HasPrefix(cases[i].name, "7 ") },
		shortLimit: 60, fullLimit: 60,
	},
}

func named(names ...string) func([]instance, int) bool {
	return func(cases []instance, i int) bool { return slices.Contains(names, cases[i].name) }
}

func every(n int) func([]instance, int) bool {
	return func(_ []instance, i int) bool { return i%n == 0 }
}

func firstOfItsGroup(cases []instance, i int) bool {
	return i == 0 || cases[i-1].group != cases[i].group
}
