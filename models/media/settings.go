package media

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A Setting is a parameter of a Recipe.
type Setting struct {
	Name  string
	Form  string // of its value, such as N or MIN-MAX
	About string

	only string // the model that it is for, or "" for both
	// apply's error says what the value must be.
	apply func(s *shape, value string) error
}

// Settings lists what Recipe.Set can change.
func Settings() []Setting {
	const most = 100_000
	return []Setting{
		{"days", "N", "days, each with its own breaks and its share of clients and patterns", mpatron,
			count(1, 1000, func(s *shape) *int { return &s.days })},
		{"breaks", "N", "the channel's breaks in a day", "",
			count(1, most, func(s *shape) *int { return &s.breaks })},
		{"rival-breaks", "N", "the rivals' breaks", "",
			count(1, most, func(s *shape) *int { return &s.rivalBreaks })},
		{"break-seconds", "MIN-MAX", "the length of a break", "",
			between(0, 3600, func(s *shape) *interval { return &s.seconds })},
		{"slots", "MIN-MAX", "the spots of one length that a break may hold", "",
			between(0, 1000, func(s *shape) *interval { return &s.slots })},
		{"lengths", "N", "spot lengths: the first N of 15, 30, 45, 60, 75 and 90 seconds", "",
			count(2, 6, func(s *shape) *int { return &s.lengths })},
		{"demographics", "N", "demographic groups", "",
			count(1, len(demographicNames), func(s *shape) *int { return &s.demographics })},
		{"clients", "N", "clients in all", "",
			count(1, most, func(s *shape) *int { return &s.totalClients })},
		{"mix", "A:B:C", "the proportions of regular, occasional and scattered clients", mpatron, setMix},
		{"need-factor", "N", "a client needs at most N times the reach of the largest pattern of its family", mpatron,
			count(1, 100, func(s *shape) *int { return &s.needFactor })},
		{"need-spots", "MIN-MAX", "a client's need in M-Spot, in average spots", mspot,
			between(1, 1000, func(s *shape) *interval { return &s.needSpots })},
		{"patterns", "N", "the channel's patterns in all", mpatron,
			count(int(families), most, func(s *shape) *int { return &s.totalPatterns })},
		{"rival-patterns", "N", "the rivals' patterns", mpatron,
			count(1, most, func(s *shape) *int { return &s.rivalPatterns })},
		{"wanted", "MIN-MAX", `the patterns that a client considers, or "all"`, mpatron, setWanted},
		{"pattern-breaks", "N", "the breaks in a regular or scattered pattern", mpatron,
			count(1, 100, func(s *shape) *int { return &s.span })},
	}
}

func count(least, most int, field func(*shape) *int) func(*shape, string) error {
	return func(s *shape, value string) error {
		n, ok := whole(value, least, most)
		if !ok {
			return fmt.Errorf("a whole number from %d to %d", least, most)
		}
		*field(s) = n
		return nil
	}
}

func between(least, most int, field func(*shape) *interval) func(*shape, string) error {
	return func(s *shape, value string) error {
		first, last, isRange := strings.Cut(value, "-")
		if !isRange {
			last = first
		}
		low, lowOK := whole(first, least, most)
		high, highOK := whole(last, low, most)
		if !lowOK || !highOK {
			return fmt.Errorf("a whole number or a rising range such as 2-5, from %d to %d", least, most)
		}
		*field(s) = interval{low, high}
		return nil
	}
}

func setWanted(s *shape, value string) error {
	if value != "all" {
		if err := between(1, 1000, func(s *shape) *interval { return &s.wanted })(s, value); err != nil {
			return fmt.Errorf(`"all", or %w`, err)
		}
	}
	s.wantsAll = value == "all"
	return nil
}

func setMix(s *shape, value string) error {
	wrong := errors.New("three whole numbers up to 1000 and not all 0, such as 7:1:1")
	var mix [families]int
	parts := strings.Split(value, ":")
	if len(parts) != len(mix) {
		return wrong
	}
	for i, part := range parts {
		var ok bool
		mix[i], ok = whole(part, 0, 1000)
		if !ok {
			return wrong
		}
	}
	if mix == [families]int{} {
		return wrong
	}
	s.mix = mix
	return nil
}

func whole(text string, least, most int) (int, bool) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	return n, err == nil && least <= n && n <= most
}
