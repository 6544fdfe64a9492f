// Package queue is a typed priority queue.
package queue

// A Queue hands out its values by rising key. Of equal keys, the last one pushed comes first, which
// makes a search dive. The zero Queue is empty.
type Queue[T any] struct {
	entries []entry[T]
	pushed  int
}

type entry[T any] struct {
	key   float64
	order int
	value T
}

// Len is the number of values.
func (q *Queue[T]) Len() int { return len(q.entries) }

// Least is the lowest key. The queue must not be empty.
func (q *Queue[T]) Least() float64 { return q.entries[0].key }

// Push adds a value.
func (q *Queue[T]) Push(key float64, value T) {
	q.pushed++
	q.entries = append(q.entries, entry[T]{key, q.pushed, value})
	for i := len(q.entries) - 1; i > 0 && q.before(i, (i-1)/2); i = (i - 1) / 2 {
		q.swap(i, (i-1)/2)
	}
}

// Pop removes the value with the lowest key. The queue must not be empty.
func (q *Queue[T]) Pop() T {
	top, last := q.entries[0].value, len(q.entries)-1
	q.entries[0], q.entries[last] = q.entries[last], entry[T]{}
	q.entries = q.entries[:last]
	for i := 0; 2*i+1 < last; {
		child := 2*i + 1
		if child+1 < last && q.before(child+1, child) {
			child++
		}
		if !q.before(child, i) {
			break
		}
		q.swap(i, child)
		i = child
	}
	return top
}

func (q *Queue[T]) before(i, j int) bool {
	a, b := &q.entries[i], &q.entries[j]
	return a.key < b.key || a.key == b.key && a.order > b.order
}

func (q *Queue[T]) swap(i, j int) { q.entries[i], q.entries[j] = q.entries[j], q.entries[i] }
