package audit

import (
	"errors"
	"slices"
	"testing"
)

func holdsAll(needed ...int) func([]int) (bool, error) {
	return func(items []int) (bool, error) {
		return !slices.ContainsFunc(needed, func(n int) bool { return !slices.Contains(items, n) }), nil
	}
}

func upTo(n int) []int {
	items := make([]int, n)
	for i := range items {
		items[i] = i
	}
	return items
}

func TestMinimalFindsTheNeededItemsInFewTrials(t *testing.T) {
	for _, needed := range [][]int{{}, {0}, {999}, {3, 4, 700}} {
		trials := 0
		got, err := Minimal(upTo(1000), func(items []int) (bool, error) {
			trials++
			return holdsAll(needed...)(items)
		})
		if err != nil || !slices.Equal(got, needed) || trials > 70 {
			t.Errorf("got %v, %v in %d trials, want %v", got, err, trials, needed)
		}
	}
}

func TestMinimalKeepsItsProgressAfterAnError(t *testing.T) {
	trials, stop := 0, errors.New("stop")
	got, err := Minimal(upTo(8), func(items []int) (bool, error) {
		trials++
		if trials > 1 {
			return true, stop
		}
		return holdsAll(1)(items)
	})
	if !errors.Is(err, stop) || !slices.Equal(got, upTo(4)) {
		t.Errorf("got %v, %v", got, err)
	}
}
