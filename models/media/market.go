package media

import (
	"slices"

	"bilc/internal/base/list"
)

// rivalRate is what rivals charge for each unit of audience.
const rivalRate = 2

var demographicNames = [...]string{"adults", "young", "seniors"}

// A market holds what has to be worked out. Its other numbers are drawn as they are written.
type market struct {
	shape
	random          *source
	channel, rivals seller
	buyers          []client
}

type client struct {
	target, need int
	wanted       []int // rising
}

func draw(s shape, seed int64) *market {
	random := &source{uint64(seed)}
	m := &market{
		shape:  s,
		random: random,
		channel: seller{random: random.about(topicChannel), days: s.days, breaks: s.breaks,
			audiences: interval{20, 50}, disutilities: interval{0, 50}},
		rivals: seller{random: random.about(topicRivals), days: 1, breaks: s.rivalBreaks,
			audiences: interval{15, 55}, disutilities: interval{5, 55}},
		buyers: make([]client, s.clients()),
	}
	for c := range m.buyers {
		m.buyers[c].target = random.about(topicTarget, c).below(s.demographics)
	}
	if s.model == mspot {
		m.drawSpotBuyers()
		return m
	}
	m.channel.drawPatterns(s.patterns(), s.span, s.lengths)
	m.rivals.drawPatterns(s.rivalPatterns, s.span, s.lengths)
	m.drawPatternBuyers()
	return m
}

// drawNeed never asks for more than the rivals can supply: the channel could charge a captive
// client without limit.
func (m *market) drawNeed(c int, needs interval, rivalSupply int) int {
	return min(m.random.about(topicNeed, c).within(needs), rivalSupply)
}

func (m *market) drawSpotBuyers() {
	supply := make([]int, m.demographics)
	for d := range supply {
		for b := range m.rivalBreaks {
			for l := range m.lengths {
				supply[d] += m.rivals.audience(b, l, d)
			}
		}
	}
	average := (m.channel.audiences.min + m.channel.audiences.max) / 2
	needs := interval{m.needSpots.min * average, m.needSpots.max * average}
	for c := range m.buyers {
		m.buyers[c].need = m.drawNeed(c, needs, supply[m.buyers[c].target])
	}
}

func (m *market) drawPatternBuyers() {
	supply := make([]int, m.demographics)
	needs := make([][families]interval, m.demographics)
	for d := range supply {
		for _, p := range m.rivals.patterns {
			supply[d] += m.rivals.reach(p, d)
		}
		needs[d] = m.needRanges(d)
	}
	for c, f := range interleave(m.mix, len(m.buyers)) {
		buyer := &m.buyers[c]
		buyer.need = m.drawNeed(c, needs[buyer.target][f], supply[buyer.target])
		buyer.wanted = m.drawWanted(c, f)
	}
}

// needRanges run from the least reach among a family's patterns to a multiple of the greatest.
func (m *market) needRanges(demographic int) (needs [families]interval) {
	for i, p := range m.channel.patterns {
		reach, need := m.channel.reach(p, demographic), &needs[familyOf(i)]
		if need.min == 0 || reach < need.min {
			need.min = reach
		}
		need.max = max(need.max, m.needFactor*reach)
	}
	return needs
}

// interleave deals out n families in the given proportions, each time to the one furthest behind.
func interleave(mix [families]int, n int) []family {
	dealt := make([]family, n)
	var owed [families]int
	for i := range dealt {
		total := 0
		for f, share := range mix {
			owed[f] += share
			total += share
		}
		dealt[i] = family(slices.Index(owed[:], slices.Max(owed[:])))
		owed[dealt[i]] -= total
	}
	return dealt
}

// drawWanted picks patterns of the client's family. Every third pick is an occasional pattern,
// and so are any that its own family can't supply.
func (m *market) drawWanted(c int, f family) []int {
	if m.wantsAll {
		return list.Indices(m.patterns())
	}
	pick := func(k int, from family) []int {
		size := (m.patterns() - int(from) + int(families) - 1) / int(families)
		picks := m.random.about(topicWanted, c, int(from)).distinct(k, size)
		for i := range picks {
			picks[i] = picks[i]*int(families) + int(from)
		}
		return picks
	}
	n := m.random.about(topicWantedCount, c).within(m.wanted)
	var wanted []int
	if f != occasional {
		wanted = pick(n-n/3, f)
	}
	wanted = append(wanted, pick(n-len(wanted), occasional)...)
	slices.Sort(wanted)
	return wanted
}
