// Package media generates television advertising markets, as data for the M-Patron and M-Spot
// models, by the recipe in chapter 5 of Guay (2010).
//
// A class, its settings and a seed give the same bytes on every platform and in every release.
package media

import (
	"fmt"
	"io"
	"strings"
)

// A Recipe is a class of market, with any of its settings changed.
type Recipe struct {
	class string
	shape
}

// NewRecipe returns the recipe of one of the Classes.
func NewRecipe(class string) (*Recipe, error) {
	var names []string
	for _, c := range Classes() {
		if strings.EqualFold(c.Name, class) {
			return &Recipe{class: c.Name, shape: c.shape}, nil
		}
		names = append(names, c.Name)
	}
	return nil, fmt.Errorf("there is no class of market %q: choose from %s", class, strings.Join(names, ", "))
}

// Set changes one of the Settings. The order of the calls doesn't matter.
func (r *Recipe) Set(name, value string) error {
	var names []string
	for _, s := range Settings() {
		switch applies := s.only == "" || s.only == r.model; {
		case s.Name == name && !applies:
			return fmt.Errorf("%s doesn't apply to class %s, which is for %s", name, r.class, r.model)
		case s.Name == name:
			if err := s.apply(&r.shape, strings.TrimSpace(value)); err != nil {
				return fmt.Errorf("%s must be %w, not %q", name, err, value)
			}
			return nil
		case applies:
			names = append(names, s.Name)
		}
	}
	return fmt.Errorf("there is no setting %q: choose from %s", name, strings.Join(names, ", "))
}

// Model names the model that the market is data for: "mpatron" or "mspot".
func (r *Recipe) Model() string { return r.model }

// Write draws the market of a seed and writes it as JSON. It writes nothing if the market
// would be too large to load.
func (r *Recipe) Write(w io.Writer, seed int64) error {
	if entries := r.entries(); entries > maxEntries {
		return fmt.Errorf("the market would have about %d million numbers, and the limit is %d million: ask for fewer days, clients or patterns",
			entries/1_000_000, maxEntries/1_000_000)
	}
	return draw(r.shape, seed).write(w)
}

// The models that markets are made for.
const (
	mpatron = "mpatron"
	mspot   = "mspot"
)

const maxEntries = 50_000_000

// An interval holds the whole numbers from min to max.
type interval struct{ min, max int }

// A shape is everything about a market but its seed.
type shape struct {
	model        string
	days         int
	breaks       int // in a day
	rivalBreaks  int
	lengths      int
	demographics int
	seconds      interval
	slots        interval

	// A total, if set, overrides the number for each day.
	dailyClients, totalClients   int
	dailyPatterns, totalPatterns int

	// For M-Patron only.
	rivalPatterns int
	span          int           // the breaks in a regular or scattered pattern
	mix           [families]int // the proportions of the kinds of client
	needFactor    int
	wanted        interval
	wantsAll      bool

	// For M-Spot only.
	needSpots interval
}

func (s *shape) clients() int {
	if s.totalClients > 0 {
		return s.totalClients
	}
	return s.dailyClients * s.days
}

func (s *shape) patterns() int {
	if s.totalPatterns > 0 {
		return s.totalPatterns
	}
	return s.dailyPatterns * s.days
}

// entries is about the count of numbers in the market.
func (s *shape) entries() int64 {
	clients, patterns := int64(s.clients()), int64(s.patterns())
	spots := int64(s.days*s.breaks+s.rivalBreaks) * int64(s.lengths)
	grid := spots * int64(1+s.demographics)
	if s.model == mspot {
		return grid + clients*spots
	}
	wanted := min(patterns, int64(s.wanted.max))
	if s.wantsAll {
		wanted = patterns
	}
	rivals := int64(s.rivalPatterns)
	return grid + 2*int64(s.span)*(patterns+rivals) + clients*(2*wanted+rivals)
}
