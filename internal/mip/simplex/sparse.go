package simplex

import "slices"

// A matrix is a list of sparse lines, which are its rows or its columns, stored end to end.
type matrix struct {
	start []int32 // of each line, and of the one being written
	index []int32
	value []float64
}

func (a *matrix) reset() {
	a.start, a.index, a.value = append(a.start[:0], 0), a.index[:0], a.value[:0]
}

func (a *matrix) add(index int32, value float64) {
	a.index, a.value = append(a.index, index), append(a.value, value)
}

func (a *matrix) endLine() { a.start = append(a.start, int32(len(a.index))) }

// truncate keeps the first lines.
func (a *matrix) truncate(lines int) {
	end := a.start[lines]
	a.start, a.index, a.value = a.start[:lines+1], a.index[:end], a.value[:end]
}

func (a *matrix) line(k int) ([]int32, []float64) {
	from, to := a.start[k], a.start[k+1]
	return a.index[from:to], a.value[from:to]
}

// subtract takes a multiple of line k from a dense vector, and returns the line's length.
func (a *matrix) subtract(dense []float64, k int, multiple float64) int {
	index, value := a.line(k)
	value = value[:len(index)]
	for e, i := range index {
		dense[i] -= multiple * value[e]
	}
	return len(index)
}

func (a *matrix) dot(k int, dense []float64) (sum float64) {
	index, value := a.line(k)
	value = value[:len(index)]
	for e, i := range index {
		sum += value[e] * dense[i]
	}
	return sum
}

// transpose makes a the transpose of b, whose indices are below n.
func (a *matrix) transpose(b *matrix, n int) {
	a.start = zeroed(a.start, n+2)
	a.index, a.value = resized(a.index, len(b.index)), resized(a.value, len(b.index))
	for _, i := range b.index {
		a.start[i+2]++
	}
	for i := range n {
		a.start[i+2] += a.start[i+1]
	}
	for k := range len(b.start) - 1 {
		index, value := b.line(k)
		for e, i := range index {
			at := a.start[i+1]
			a.index[at], a.value[at], a.start[i+1] = int32(k), value[e], at+1
		}
	}
	a.start = a.start[:n+1]
}

// A vector is dense, and also lists where it isn't 0.
type vector struct {
	dense []float64
	index []int32
}

func (v *vector) resize(n int) { v.dense, v.index = zeroed(v.dense, n), v.index[:0] }

func (v *vector) clear() {
	for _, i := range v.index {
		v.dense[i] = 0
	}
	v.index = v.index[:0]
}

func (v *vector) set(i int32, value float64) { v.dense[i], v.index = value, append(v.index, i) }

// resized reuses a slice's memory for n values of any content.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func zeroed[T any](s []T, n int) []T {
	s = resized(s, n)
	clear(s)
	return s
}
