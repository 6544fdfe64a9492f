package compile

import (
	"slices"
	"unsafe"

	"bilc/internal/base/memory"
)

// Go can't recover from an allocation that fails. So whatever may be large is allocated here, and a
// memory.Exceeded unwinds the grounder if it would not fit.

// reserve asks for the memory of n values.
func reserve[T any](n int) {
	var value T
	if err := memory.Reserve(int64(n) * int64(unsafe.Sizeof(value))); err != nil {
		panic(err)
	}
}

// allocate is make.
func allocate[T any](n int) []T {
	reserve[T](n)
	return make([]T, n)
}

// grow is slices.Grow. It is small, so that the usual case is inlined.
func grow[T any](list []T, n int) []T {
	if len(list)+n > cap(list) {
		return reallocate(list, n)
	}
	return list
}

func reallocate[T any](list []T, n int) []T {
	reserve[T](max(len(list)+n, cap(list)+cap(list)/4))
	return slices.Grow(list, n)
}

// extend is append.
func extend[T any](list []T, more ...T) []T { return append(grow(list, len(more)), more...) }
