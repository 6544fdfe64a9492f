package media

import "math/bits"

// A topic is a part of a market with random numbers of its own, so that changing one setting
// leaves the other parts as they were. The values are part of what a seed means: only append.
type topic int

const (
	topicSeconds topic = iota
	topicSlots
	topicChannel
	topicRivals
	topicAudience
	topicFirstKind
	topicBreaks
	topicLengths
	topicDisutility
	topicTarget
	topicNeed
	topicWantedCount
	topicWanted
)

// A source is the SplitMix64 generator (Steele, Lea and Flood, 2014). It uses integers alone,
// so every platform draws the same numbers.
type source struct{ state uint64 }

func (s *source) next() uint64 {
	s.state += 0x9e3779b97f4a7c15
	z := s.state
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// about returns an independent source for one topic and index, and leaves s as it was.
func (s *source) about(t topic, index ...int) *source {
	child := *s
	child.state = child.next() ^ uint64(t)
	for _, i := range index {
		child.state = child.next() ^ uint64(i)
	}
	child.state = child.next()
	return &child
}

// below draws from 0 to n-1. It scales the draw, so a high one stays high when n changes.
func (s *source) below(n int) int {
	high, _ := bits.Mul64(s.next(), uint64(n))
	return int(high)
}

func (s *source) within(r interval) int { return r.min + s.below(r.max-r.min+1) }

// distinct draws k different numbers below n, or all n if k is greater. A larger k extends the list.
func (s *source) distinct(k, n int) []int {
	drawn := make([]int, 0, min(k, n))
	seen := make(map[int]bool, cap(drawn))
	for len(drawn) < min(k, n) {
		if i := s.below(n); !seen[i] {
			seen[i] = true
			drawn = append(drawn, i)
		}
	}
	return drawn
}
