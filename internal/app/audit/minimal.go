package audit

import "slices"

// Minimal drops items for as long as the rest still holds, in halves, then quarters, and last one by one.
// The property must hold for the items, and for any set that contains one for which it holds.
// After an error it returns the smallest set so far, for which the property does hold.
func Minimal[T any](items []T, holds func([]T) (bool, error)) ([]T, error) {
	for size := (len(items) + 1) / 2; size > 0; size = (size + 1) / 2 {
		// From the end, so that of several minimal sets an early one is kept.
		for end := len(items); end > 0; end -= size {
			rest := slices.Concat(items[:max(0, end-size)], items[end:])
			ok, err := holds(rest)
			if err != nil {
				return items, err
			}
			if ok {
				items = rest
			}
		}
		if size == 1 {
			break
		}
	}
	return items, nil
}
