package numeric

// The tolerances by which solutions are read, compared, explained and drawn. None decides a proof.
const (
	// LongSum is what summing a row's terms can add to it, relative to their magnitude.
	LongSum = 2e-12
	// Tidy is how far a computed limit or place moves to be a rounder number, relative to its range.
	Tidy = 1e-11
	// Invisible is a share too small to show: of a gap, of an axis, of the stride between its ticks.
	Invisible = 1e-9
	// Bisection is the share of a variable's size to which a limit is found by trial.
	Bisection = 1e-6
	// ShownSum and ShownMean are the shares by which a total and an average may be off, once rounded for show.
	ShownSum  = 2e-3
	ShownMean = 2e-2
	// Unseen is the share of a picture's area that no one would miss.
	Unseen = 1e-3
	// Distinct is how many times its tolerance a value must be from another to be a different one.
	Distinct = 100

	// ForeignWhole is the share of a step by which another solver's discrete value may miss it:
	// the loosest default among the usual solvers.
	ForeignWhole = 1e-5
	// ForeignNoise is their usual feasibility tolerance. It is absolute, so it counts for at most
	// ForeignNoiseShare of a value's natural size.
	ForeignNoise      = 1e-6
	ForeignNoiseShare = 1e-4
)
