package testenv

import (
	"flag"
	"iter"
)

var (
	moreSeeds = flag.Int("seeds", 1, "multiply the number of random models by this")
	firstSeed = flag.Int("first-seed", 0, "the seed of the first random model")
)

// Seeds yields the seeds of a property test that takes n by default.
func Seeds(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for seed := range n * *moreSeeds {
			if !yield(*firstSeed + seed) {
				return
			}
		}
	}
}
