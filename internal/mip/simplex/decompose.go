package simplex

import (
	"math"
	"math/bits"

	"bilc/models"
)

const (
	// A pivot is at least this share of its column's largest entry. One that is alone in its row causes no growth, and may be smaller.
	pivotShare, lonePivotShare = 0.1, 1e-3
	// singular is the size below which a column counts as dependent on those before it.
	singular = 1e-11
	// longColumn is the length from which on columns are not told apart.
	longColumn = 16
)

// A builder decomposes a basis column by column (Gilbert and Peierls, 1988). To limit the fill, it takes next a column
// with one entry in the rows that are left, or else one that is alone in such a row, or else the shortest.
type builder struct {
	// pattern has, for each slot, its entries in the rows without a basic slack, and patternRows is its transpose.
	pattern, patternRows matrix
	// These count the entries that are left. A slot that is done has -1.
	inSlot, inRow []int32
	// byLength and loneRows may hold entries that are out of date.
	byLength [longColumn + 1][]int32
	loneRows []int32

	column  []float64 // by row
	touched []int32
	seen    []bool
	pending []uint64 // a bit for each pivot whose elimination the column needs
}

// decompose factors the columns of [A -I] that the basis names. In place of any that depend on the others it puts slacks.
func (f *factor) decompose(columns [][]models.Term, basis []int32) {
	f.reset(len(basis))
	for slot, v := range basis {
		if int(v) >= len(columns) {
			f.addPivot(v-int32(len(columns)), int32(slot), -1)
		}
	}
	b := &f.builder
	b.count(f, columns, basis)
	var dependent []int32
	for slot := b.next(f); slot >= 0; slot = b.next(f) {
		b.eliminate(f, columns[basis[slot]])
		row := b.pivotRow(f)
		b.store(f, row, slot)
		b.strike(row, slot)
		if row < 0 {
			dependent = append(dependent, slot)
		}
	}
	for row := int32(0); len(dependent) > 0; row++ {
		if f.pivotOfRow[row] < 0 {
			basis[dependent[0]] = int32(len(columns)) + row
			f.addPivot(row, dependent[0], -1)
			dependent = dependent[1:]
		}
	}
	for e, row := range f.lower.index {
		f.lower.index[e] = f.pivotOfRow[row]
	}
	f.lowerRows.transpose(&f.lower, f.size)
	f.upperRows.transpose(&f.upper, f.size)
	f.work += int64(30*f.size + 12*(len(f.lower.index)+len(f.upper.index)+len(b.pattern.index)))
}

func (f *factor) reset(size int) {
	f.size, f.scratch = size, zeroed(f.scratch, size)
	f.pivotOfRow, f.pivotOfSlot = resized(f.pivotOfRow, size), resized(f.pivotOfSlot, size)
	for row := range f.pivotOfRow {
		f.pivotOfRow[row] = -1
	}
	f.rowOf, f.slotOf, f.inverse, f.eliminating, f.retired = f.rowOf[:0], f.slotOf[:0], f.inverse[:0], f.eliminating[:0], f.retired[:0]
	for _, a := range []*matrix{&f.lower, &f.upper, &f.spikes, &f.operations} {
		a.reset()
	}
}

// addPivot ends the lines of L and U that are being written.
func (f *factor) addPivot(row, slot int32, value float64) {
	k := int32(len(f.inverse))
	if int(f.lower.start[k]) < len(f.lower.index) {
		f.eliminating = append(f.eliminating, k)
	}
	f.pivotOfRow[row], f.pivotOfSlot[slot] = k, k
	f.rowOf, f.slotOf, f.inverse = append(f.rowOf, row), append(f.slotOf, slot), append(f.inverse, 1/value)
	f.lower.endLine()
	f.upper.endLine()
}

func (b *builder) count(f *factor, columns [][]models.Term, basis []int32) {
	m := len(basis)
	b.inSlot, b.inRow, b.loneRows = resized(b.inSlot, m), resized(b.inRow, m), b.loneRows[:0]
	b.column, b.seen, b.pending = zeroed(b.column, m), zeroed(b.seen, m), zeroed(b.pending, m/64+1)
	b.pattern.reset()
	for slot, v := range basis {
		b.inSlot[slot] = -1
		if int(v) < len(columns) {
			for _, t := range columns[v] {
				if f.pivotOfRow[t.Var] < 0 {
					b.pattern.add(int32(t.Var), 0)
				}
			}
			b.inSlot[slot] = int32(len(b.pattern.index)) - b.pattern.start[slot]
			b.file(int32(slot))
		}
		b.pattern.endLine()
	}
	b.patternRows.transpose(&b.pattern, m)
	for row := range b.inRow {
		b.inRow[row] = b.patternRows.start[row+1] - b.patternRows.start[row]
		if b.inRow[row] == 1 {
			b.loneRows = append(b.loneRows, int32(row))
		}
	}
}

func (b *builder) file(slot int32) {
	length := min(b.inSlot[slot], longColumn)
	b.byLength[length] = append(b.byLength[length], slot)
}

// next returns the slot to take, or -1.
func (b *builder) next(f *factor) int32 {
	for length := range b.byLength {
		for length == 2 && len(b.loneRows) > 0 {
			row := pop(&b.loneRows)
			slots, _ := b.patternRows.line(int(row))
			for _, slot := range slots {
				if b.inSlot[slot] >= 0 && f.pivotOfRow[row] < 0 {
					return slot
				}
			}
		}
		for len(b.byLength[length]) > 0 {
			if slot := pop(&b.byLength[length]); b.inSlot[slot] >= 0 {
				return slot
			}
		}
	}
	return -1
}

func pop(stack *[]int32) int32 {
	top := (*stack)[len(*stack)-1]
	*stack = (*stack)[:len(*stack)-1]
	return top
}

// eliminate applies the part of L that is known to a column.
func (b *builder) eliminate(f *factor, column []models.Term) {
	touch := func(row int32) {
		b.seen[row], b.touched = true, append(b.touched, row)
		if k := f.pivotOfRow[row]; k >= 0 && f.lower.start[k] < f.lower.start[k+1] {
			b.pending[k/64] |= 1 << (k % 64)
		}
	}
	b.touched = b.touched[:0]
	for _, t := range column {
		b.column[t.Var] = t.Coef
		touch(int32(t.Var))
	}
	if len(f.eliminating) == 0 {
		return
	}
	for word := int(f.eliminating[0] / 64); word <= len(f.inverse)/64; word++ {
		for b.pending[word] != 0 {
			k := 64*word + bits.TrailingZeros64(b.pending[word])
			b.pending[word] &= b.pending[word] - 1
			rows, values := f.lower.line(k)
			multiple := b.column[f.rowOf[k]]
			for e, row := range rows {
				b.column[row] -= multiple * values[e]
				if !b.seen[row] {
					touch(row)
				}
			}
			f.work += int64(2 * len(rows))
		}
	}
}

// pivotRow picks the shortest row with a large enough entry, or -1.
func (b *builder) pivotRow(f *factor) int32 {
	largest := singular
	for _, row := range b.touched {
		if size := math.Abs(b.column[row]); size > largest && f.pivotOfRow[row] < 0 {
			largest = size
		}
	}
	best := int32(-1)
	for _, row := range b.touched {
		size := math.Abs(b.column[row])
		enough := size >= pivotShare*largest || b.inRow[row] == 1 && size >= lonePivotShare*largest
		if f.pivotOfRow[row] >= 0 || !enough || size <= singular {
			continue
		}
		if best < 0 || b.inRow[row] < b.inRow[best] || b.inRow[row] == b.inRow[best] && size > math.Abs(b.column[best]) {
			best = row
		}
	}
	return best
}

// store moves the column into L and U, or drops it if it has no pivot.
func (b *builder) store(f *factor, pivotRow, slot int32) {
	pivot := 0.0
	if pivotRow >= 0 {
		pivot = b.column[pivotRow]
	}
	for _, row := range b.touched {
		value := b.column[row]
		b.column[row], b.seen[row] = 0, false
		switch k := f.pivotOfRow[row]; {
		case pivotRow < 0 || row == pivotRow || math.Abs(value) <= negligible/100:
		case k >= 0:
			f.upper.add(k, value)
		default:
			f.lower.add(row, value/pivot)
		}
	}
	if pivotRow >= 0 {
		f.addPivot(pivotRow, slot, pivot)
	}
}

// strike takes a column and its pivot's row out of the counts.
func (b *builder) strike(pivotRow, slot int32) {
	b.inSlot[slot] = -1
	rows, _ := b.pattern.line(int(slot))
	for _, row := range rows {
		b.inRow[row]--
		if b.inRow[row] == 1 {
			b.loneRows = append(b.loneRows, row)
		}
	}
	if pivotRow < 0 {
		return
	}
	slots, _ := b.patternRows.line(int(pivotRow))
	for _, other := range slots {
		if b.inSlot[other] > 0 {
			b.inSlot[other]--
			if b.inSlot[other] < longColumn {
				b.file(other)
			}
		}
	}
}
