package media

import "slices"

// A family groups kinds of pattern, and the clients who prefer them.
type family int

const (
	regular    family = iota // T1 and C1: consecutive or alternate breaks
	occasional               // T2 and C2: one break
	scattered                // T3 and C3: breaks at random
	families
)

// familyOf gives the family of a seller's p-th pattern: they take turns.
func familyOf(p int) family { return family(p % int(families)) }

// A filling is what a pattern puts in each of its breaks.
type filling int

const (
	oneSpot filling = iota
	twoAlike
	twoDifferent
	fillings
)

// A pattern has the same spots in each of its breaks.
type pattern struct {
	breaks []int // rising
	spots  []spot
}

type spot struct{ length, count int } // length is an index

// A seller is the channel, or its rivals taken together.
type seller struct {
	random       *source
	days, breaks int // breaks in a day
	audiences    interval
	disutilities interval
	patterns     []pattern
}

func (s *seller) audience(b, length, demographic int) int {
	return s.random.about(topicAudience, b, length, demographic).within(s.audiences)
}

// disutility is a client's dislike of a pattern, or of a break and length.
func (s *seller) disutility(clientAndItem ...int) int {
	return s.random.about(topicDisutility, clientAndItem...).within(s.disutilities)
}

func (s *seller) reach(p pattern, demographic int) int {
	total := 0
	for _, b := range p.breaks {
		for _, spot := range p.spots {
			total += spot.count * s.audience(b, spot.length, demographic)
		}
	}
	return total
}

// drawPatterns goes through each family's kinds in turn, from a random one, so that all are on offer.
// The regular family has six: each filling on consecutive breaks, and then on alternate ones.
func (s *seller) drawPatterns(n, span, lengths int) {
	s.patterns = make([]pattern, n)
	for p := range s.patterns {
		f := familyOf(p)
		kind := s.random.about(topicFirstKind, int(f)).below(2*int(fillings)) + p/int(families)
		random := s.random.about(topicBreaks, p)
		var breaks []int
		switch f {
		case regular:
			breaks = s.evenlySpaced(random, span, 1+kind/int(fillings)%2)
		case occasional:
			breaks = []int{random.below(s.days * s.breaks)}
		default:
			breaks = s.atRandom(random, span)
		}
		s.patterns[p] = pattern{breaks, drawSpots(s.random.about(topicLengths, p), filling(kind)%fillings, lengths)}
	}
}

// evenlySpaced draws span breaks of one day, or as many as fit, a stride apart.
func (s *seller) evenlySpaced(random *source, span, stride int) []int {
	breaks := make([]int, min(span, (s.breaks+stride-1)/stride))
	first := random.below(s.days)*s.breaks + random.below(s.breaks-(len(breaks)-1)*stride)
	for i := range breaks {
		breaks[i] = first + i*stride
	}
	return breaks
}

// atRandom draws span breaks, or as many as there are. They fall at one time of day on different
// days, and take further times only when the days run out.
func (s *seller) atRandom(random *source, span int) []int {
	days := random.distinct(span, s.days)
	var breaks []int
	for _, time := range random.distinct((span+len(days)-1)/len(days), s.breaks) {
		for _, day := range days[:min(len(days), span-len(breaks))] {
			breaks = append(breaks, day*s.breaks+time)
		}
	}
	slices.Sort(breaks)
	return breaks
}

func drawSpots(random *source, f filling, lengths int) []spot {
	first := drawLength(random, lengths)
	switch f {
	case oneSpot:
		return []spot{{first, 1}}
	case twoAlike:
		return []spot{{first, 2}}
	}
	second := first
	for second == first {
		second = drawLength(random, lengths)
	}
	return []spot{{min(first, second), 1}, {max(first, second), 1}}
}

// drawLength makes each of the two shortest lengths three times as likely as any other.
func drawLength(random *source, lengths int) int {
	const short, weight = 2, 3
	i := random.below(short*weight + lengths - short)
	if i < short*weight {
		return i / weight
	}
	return i - short*weight + short
}
