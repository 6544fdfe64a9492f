package media

// A Class is a named size and shape of market.
type Class struct {
	Name, About string
	shape       shape
}

// Classes lists the classes of market.
func Classes() []Class {
	base := shape{
		model: mpatron, days: 1, breaks: 10, rivalBreaks: 20, lengths: 3, demographics: 1,
		seconds: interval{150, 205}, slots: interval{2, 5},
		dailyClients: 9, mix: [families]int{1, 1, 1}, needFactor: 2,
		dailyPatterns: 20, rivalPatterns: 30, span: 5, wanted: interval{2, 5},
	}
	longBreaks, shortBreaks := interval{180, 235}, interval{105, 150}

	tiny := base
	tiny.dailyClients, tiny.breaks, tiny.rivalBreaks, tiny.dailyPatterns, tiny.rivalPatterns = 4, 6, 10, 6, 12
	segments := base
	segments.demographics = 3
	open := base
	open.dailyClients, open.breaks, open.rivalBreaks, open.dailyPatterns, open.rivalPatterns = 6, 6, 10, 16, 27
	open.wantsAll = true

	b := base
	b.breaks, b.slots, b.dailyClients, b.needFactor, b.wanted = 15, interval{3, 6}, 6, 1, interval{1, 4}
	a := b
	a.seconds, a.lengths = longBreaks, 2
	d := base
	d.seconds, d.lengths = shortBreaks, 4
	e := d
	e.slots, e.needFactor, e.dailyPatterns, e.rivalPatterns, e.wanted = interval{1, 4}, 3, 30, 45, interval{3, 6}
	f := e
	f.dailyClients = 12

	prime := base
	prime.dailyClients, prime.breaks, prime.rivalBreaks, prime.seconds = 15, 20, 30, longBreaks
	annexB := prime
	annexB.lengths = 4
	day := prime
	day.dailyClients, day.breaks, day.rivalBreaks, day.dailyPatterns, day.rivalPatterns = 60, 80, 120, 80, 120
	week := day
	week.days, week.rivalPatterns = 7, 210

	spot := shape{
		model: mspot, days: 1, breaks: 10, rivalBreaks: 10, lengths: 3, demographics: 1,
		seconds: base.seconds, slots: base.slots, dailyClients: 5, needSpots: interval{6, 8},
	}
	spotS := spot
	spotS.dailyClients, spotS.breaks, spotS.rivalBreaks, spotS.needSpots = 3, 4, 4, interval{3, 4}

	return []Class{
		{"tiny", "4 clients and 6 breaks, for quick tests", tiny},
		{"base", "the thesis's base set: 9 clients and 10 breaks", base},
		{"segments", "base with three demographics", segments},
		{"A", "the easiest class of the thesis's table 5.16", a},
		{"B", "A with shorter breaks and three spot lengths", b},
		{"C", "the same as base", base},
		{"D", "base with short breaks and four spot lengths", d},
		{"E", "D with fewer slots, greater needs and more patterns", e},
		{"F", "E with 12 clients, the hardest class of table 5.16", f},
		{"prime", "prime time: 15 clients and 20 breaks", prime},
		{"annexB", "prime with four spot lengths", annexB},
		{"open", "6 clients who consider every pattern", open},
		{"day", "60 clients and 80 breaks", day},
		{"week", "seven days, with patterns that span days", week},
		{"spotS", "a small M-Spot market: 3 clients and 4 breaks", spotS},
		{"spot", "M-Spot at the size of the thesis's table 5.1", spot},
	}
}
