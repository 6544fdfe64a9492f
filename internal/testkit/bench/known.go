package main

import (
	"fmt"
	"math"

	"bilc/internal/base/measure"
	"bilc/models"
)

// known encloses an optimum between a solution's objective and a bound. Either may be NaN.
type known struct {
	sense           models.Sense
	solution, bound float64
	tolerance       float64 // relative, where they are less exact than a solver
}

func exactly(sense models.Sense, optimum float64) *known {
	return &known{sense: sense, solution: optimum, bound: optimum}
}

// beats is false within tolerance, and if either number is NaN.
func (k *known) beats(a, b float64) bool {
	return k.sense.Sign()*(a-b) < -k.tolerance*math.Abs(b) && !measure.Agree(a, b)
}

// check says why a solver's objective and bound can't be true as well as k.
func (k *known) check(objective, bound float64) error {
	switch {
	case k.beats(objective, bound):
		return fmt.Errorf("the objective %v beats its own bound %v", objective, bound)
	case k.beats(objective, k.bound):
		return fmt.Errorf("the objective %v beats the known bound %v", objective, k.bound)
	case k.beats(k.solution, bound):
		return fmt.Errorf("the bound %v cuts off a known solution worth %v", bound, k.solution)
	}
	return nil
}

// isNear reports whether an objective is within 1% of the best known solution, or better.
func (k *known) isNear(objective float64) bool {
	return k != nil && k.sense.Sign()*(objective-k.solution) <= 0.01*math.Abs(k.solution)
}
