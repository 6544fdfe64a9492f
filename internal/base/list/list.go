// Package list has the few functions on slices that package slices lacks.
package list

import (
	"cmp"
	"slices"
)

// Map converts each item. It never returns nil, which JSON would write as null.
func Map[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Indices lists the numbers below n.
func Indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// Union is the items of some lists, in order and once each.
func Union[T cmp.Ordered](lists ...[]T) []T {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return slices.Compact(all)
}

// Count is how often a value occurs.
func Count[T comparable](items []T, value T) (count int) {
	for _, item := range items {
		if item == value {
			count++
		}
	}
	return count
}
