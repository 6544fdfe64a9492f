package simplex

import (
	"math"
	"slices"
)

// A factor is the LU decomposition of a basis, in the order of its pivots, with Forrest and Tomlin's updates.
//
// An update retires the pivot of the column that leaves, and appends one for the column that enters. It changes nothing
// that is stored, so updates can be taken back. With them the basis is L R⁻¹ U: R has a row operation for each, and U a spike.
type factor struct {
	size int
	// A pivot lies in a row, and in the column at a slot of the basis.
	rowOf, pivotOfRow   []int32
	slotOf, pivotOfSlot []int32
	// inverse has the reciprocal of each pivot, or 0 once it is retired.
	inverse []float64

	// The entries off the diagonal, by column and by row.
	lower, lowerRows, upper, upperRows matrix
	// eliminating lists the pivots that have entries in L.
	eliminating []int32

	spikes, operations matrix
	retired            []retirement

	// scratch is all zeros between solves. spike and tableauRow keep the halfway results that an update needs.
	scratch           []float64
	spike, tableauRow matrix
	builder           builder
	work              int64
}

type retirement struct {
	pivot   int32
	inverse float64
}

// negligible is the size below which a result of a solve is taken for round-off.
const negligible = 1e-14

// load adds to the right-hand side of the next solve.
func (f *factor) load(row int, value float64) { f.scratch[f.pivotOfRow[row]] += value }

// solve finds, by slot, the combination of the basis that gives what was loaded. If that column is entering, an update may follow.
func (f *factor) solve(into *vector, entering bool) {
	w, touched := f.scratch[:len(f.inverse)], len(f.eliminating)+len(f.operations.index)
	for _, k := range f.eliminating {
		if value := w[k]; value != 0 {
			touched += f.lower.subtract(w, int(k), value)
		}
	}
	for t, old := range f.retired {
		w[f.size+t], w[old.pivot] = w[old.pivot]-f.operations.dot(t, w), 0
	}
	if entering {
		f.spike.gather(w, 0)
	}
	into.clear()
	for k := len(w) - 1; k >= 0; k-- { //nolint:modernize // an iterator is much slower here
		value := w[k]
		if value == 0 {
			continue
		}
		value *= f.inverse[k]
		w[k] = 0
		if math.Abs(value) <= negligible {
			continue
		}
		into.set(f.slotOf[k], value)
		if k >= f.size {
			touched += f.spikes.subtract(w, k-f.size, value)
		} else {
			touched += f.upper.subtract(w, k, value)
		}
	}
	f.work += int64(touched + len(w) + 6*len(into.index))
}

// gather makes the matrix one line, of what matters in a dense vector from an index on.
func (a *matrix) gather(dense []float64, from int) {
	a.reset()
	for k := from; k < len(dense); k++ {
		if value := dense[k]; value != 0 && math.Abs(value) > negligible {
			a.add(int32(k), value)
		}
	}
}

// loadSlot adds to the right-hand side of the next transposed solve.
func (f *factor) loadSlot(slot int, value float64) { f.scratch[f.pivotOfSlot[slot]] += value }

// solveTransposed finds, by row, the multipliers that give what was loaded on the basic columns.
func (f *factor) solveTransposed(into *vector) {
	f.throughUpper(0)
	f.throughLower(into)
}

// solveRow finds a row of the basis's inverse. An update at that slot may follow.
func (f *factor) solveRow(slot int, into *vector) {
	first := int(f.pivotOfSlot[slot])
	f.scratch[first] = 1
	f.throughUpper(first)
	f.tableauRow.gather(f.scratch[:len(f.inverse)], first+1)
	f.throughLower(into)
}

func (f *factor) throughUpper(first int) {
	w, touched := f.scratch[:len(f.inverse)], len(f.spikes.index)
	for k := first; k < f.size; k++ {
		if w[k] != 0 {
			w[k] *= f.inverse[k]
			touched += 4 + f.upperRows.subtract(w, k, w[k])
		}
	}
	for k := max(first, f.size); k < len(w); k++ {
		w[k] = (w[k] - f.spikes.dot(k-f.size, w)) * f.inverse[k]
	}
	f.work += int64(touched + len(w) - first)
}

func (f *factor) throughLower(into *vector) {
	w, touched := f.scratch, f.size
	for t, old := range slices.Backward(f.retired) {
		if value := w[f.size+t]; value != 0 {
			w[f.size+t], w[old.pivot] = 0, value
			touched += f.operations.subtract(w, t, value)
		}
	}
	into.clear()
	for k := f.size - 1; k >= 0; k-- {
		value := w[k]
		if value == 0 {
			continue
		}
		w[k] = 0
		if math.Abs(value) > negligible {
			into.set(f.rowOf[k], value)
			touched += 6 + f.lowerRows.subtract(w, k, value)
		}
	}
	f.work += int64(touched)
}

// update puts the column last solved for at the slot whose row was last solved for. The pivot is their tableau entry.
func (f *factor) update(slot int, pivot float64) {
	old := f.pivotOfSlot[slot]
	inverse := f.inverse[old]
	for e, k := range f.tableauRow.index {
		f.operations.add(k, -f.tableauRow.value[e]/inverse)
	}
	f.operations.endLine()
	for e, k := range f.spike.index {
		if k != old {
			f.spikes.add(k, f.spike.value[e])
		}
	}
	f.spikes.endLine()
	f.retired = append(f.retired, retirement{old, inverse})
	f.inverse[old], f.pivotOfSlot[slot] = 0, int32(len(f.inverse))
	f.inverse, f.slotOf = append(f.inverse, inverse/pivot), append(f.slotOf, int32(slot))
	if len(f.scratch) < len(f.inverse) {
		f.scratch = append(f.scratch, 0)
	}
	f.work += int64(2 * (len(f.spike.index) + len(f.tableauRow.index) + f.size))
}

// undo takes back all but the first updates.
func (f *factor) undo(updates int) {
	for t := len(f.retired) - 1; t >= updates; t-- {
		old := f.retired[t]
		f.inverse[old.pivot], f.pivotOfSlot[f.slotOf[old.pivot]] = old.inverse, old.pivot
	}
	f.retired, f.inverse, f.slotOf = f.retired[:updates], f.inverse[:f.size+updates], f.slotOf[:f.size+updates]
	f.spikes.truncate(updates)
	f.operations.truncate(updates)
}

// worn reports whether the updates have come to cost more than a new decomposition, or have too much round-off.
func (f *factor) worn() bool {
	const mostUpdates, fewUpdates = 100, 12
	added := len(f.spikes.index) + len(f.operations.index)
	return len(f.retired) >= mostUpdates || len(f.retired) >= fewUpdates && added > 2*(len(f.lower.index)+len(f.upper.index))+8*f.size
}
