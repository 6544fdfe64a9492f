package compile

import (
	"math"
	"math/bits"
	"slices"
)

// A set holds distinct tuples of one width, in order. It is a list, a range of integers or a
// product of other sets; the last two take no memory.
type set struct {
	width, size int

	members []atom  // of a list, one tuple after another
	buckets []int32 // an open hash table of positions plus one; nil while the list is short

	isRange bool
	first   float64

	factors []*set // of a product; its size stops at hugeSize

	// What has been asked of it so far:
	slicings  map[partMask]*slicing
	supersets map[*set]bool
	bounds    *extent
}

// A partMask picks parts of a tuple: bit i stands for part i.
type partMask uint64

const (
	shortList = 8
	hugeSize  = math.MaxInt / 2
)

func newList(width int) *set { return &set{width: width} }

func newRange(first, last float64) *set {
	return &set{width: 1, size: int(min(max(last-first+1, 0), hugeSize)), isRange: true, first: first}
}

// newProduct of no sets holds the one empty tuple.
func newProduct(factors []*set) *set {
	if len(factors) == 1 {
		return factors[0]
	}
	product := &set{factors: append([]*set{}, factors...)}
	for _, factor := range factors {
		product.width += factor.width
	}
	product.size = int(min(product.count(), hugeSize))
	return product
}

// count is the size, however large.
func (s *set) count() float64 {
	if s.factors == nil {
		return float64(s.size)
	}
	count := 1.0
	for _, factor := range s.factors {
		if factor.size == 0 {
			return 0
		}
		count *= factor.count()
	}
	return count
}

// part is one part of the member at a position.
func (s *set) part(position, part int) atom {
	if s.isRange {
		return numberAtom(s.first + float64(position))
	}
	for i, end := len(s.factors)-1, s.width; i >= 0; i-- {
		factor := s.factors[i]
		end -= factor.width
		if part >= end {
			return factor.part(position%factor.size, part-end)
		}
		position /= factor.size
	}
	return s.members[position*s.width+part]
}

// at appends the member at a position to a buffer.
func (s *set) at(position int, buffer []atom) []atom {
	for part := range s.width {
		buffer = append(buffer, s.part(position, part))
	}
	return buffer
}

// find gives a member's position, or -1.
func (s *set) find(member []atom) int {
	switch {
	case s.size == 0:
		return -1
	case s.isRange:
		offset := member[0].number() - s.first // NaN for a string
		if offset >= 0 && offset < float64(s.size) && isWhole(member[0].number()) {
			return int(offset)
		}
		return -1
	case s.factors != nil:
		return s.findInProduct(member)
	case s.buckets != nil:
		return int(*s.bucket(member)) - 1
	case s.width == 1:
		return slices.Index(s.members, member[0])
	}
	for position := range s.size {
		if slices.Equal(s.listed(position), member) {
			return position
		}
	}
	return -1
}

func (s *set) has(member ...atom) bool { return s.find(member) >= 0 }

func (s *set) findInProduct(member []atom) int {
	position := 0
	for _, factor := range s.factors {
		inner := factor.find(member[:factor.width])
		if inner < 0 {
			return -1
		}
		position, member = position*factor.size+inner, member[factor.width:]
	}
	return position & math.MaxInt // past hugeSize only membership counts
}

func (s *set) listed(position int) []atom { return s.members[position*s.width:][:s.width] }

// bucket is where the member is, or where it would go.
func (s *set) bucket(member []atom) *int32 {
	var hash uint64
	for _, a := range member {
		high, low := bits.Mul64(hash^uint64(a)^0xA0761D6478BD642F, 0x9E3779B97F4A7C15)
		hash = high ^ low
	}
	for mask := uint64(len(s.buckets) - 1); ; hash++ {
		if b := &s.buckets[hash&mask]; *b == 0 || slices.Equal(s.listed(int(*b)-1), member) {
			return b
		}
	}
}

// add puts a member at the end of a list unless it is there already, and gives its position.
func (s *set) add(member []atom) (position int, added bool) {
	if s.size >= shortList && 2*s.size >= len(s.buckets) {
		s.rehash(2 * s.size)
	}
	if s.buckets == nil {
		position = s.find(member)
	} else if b := s.bucket(member); *b == 0 {
		position, *b = -1, int32(s.size+1)
	} else {
		position = int(*b) - 1
	}
	if position >= 0 {
		return position, false
	}
	s.members = extend(s.members, member...)
	s.size++
	return s.size - 1, true
}

// rehash makes room in a list for a number of members in all.
func (s *set) rehash(room int) {
	s.members = grow(s.members, (room-s.size)*s.width)
	s.buckets = allocate[int32](1 << bits.Len(uint(2*room-1)))
	for position := range s.size {
		*s.bucket(s.listed(position)) = int32(position + 1)
	}
}

// A slicing groups a set's positions by some of the parts of its members.
type slicing struct {
	groups    *set
	starts    []int32 // of each group in positions
	positions []int32
}

func (mask partMask) has(part int) bool { return mask&(1<<part) != 0 }

func (s *set) pick(position int, mask partMask, buffer []atom) []atom {
	for part := range s.width {
		if mask.has(part) {
			buffer = append(buffer, s.part(position, part))
		}
	}
	return buffer
}

func (s *set) slicing(mask partMask) *slicing {
	if known := s.slicings[mask]; known != nil {
		return known
	}
	by := &slicing{groups: newList(bits.OnesCount64(uint64(mask))), positions: allocate[int32](s.size)}
	groupOf := allocate[int32](s.size)
	var key []atom
	for position := range s.size {
		key = s.pick(position, mask, key[:0])
		group, _ := by.groups.add(key)
		groupOf[position] = int32(group)
	}
	by.starts = allocate[int32](by.groups.size + 1)
	for _, group := range groupOf {
		by.starts[group]++
	}
	for group := range by.groups.size {
		by.starts[group+1] += by.starts[group]
	}
	for position, group := range slices.Backward(groupOf) {
		by.starts[group]--
		by.positions[by.starts[group]] = int32(position)
	}
	if s.slicings == nil {
		s.slicings = map[partMask]*slicing{}
	}
	s.slicings[mask] = by
	return by
}

// slice gives, in order, the positions of the members that agree with a tuple in the masked parts.
// The caller must not change them.
func (s *set) slice(mask partMask, tuple []atom) []int32 {
	if s.size == 0 {
		return nil
	}
	if s.isWhole(mask) {
		return s.appendSlice(nil, mask, tuple)
	}
	key := make([]atom, 0, shortList)
	for part, a := range tuple {
		if mask.has(part) {
			key = append(key, a)
		}
	}
	by := s.slicing(mask)
	group := by.groups.find(key)
	if group < 0 {
		return nil
	}
	return by.positions[by.starts[group]:by.starts[group+1]]
}

func (s *set) isWhole(mask partMask) bool { return mask == 1<<s.width-1 }

func (s *set) appendSlice(positions []int32, mask partMask, tuple []atom) []int32 {
	if !s.isWhole(mask) {
		return extend(positions, s.slice(mask, tuple)...)
	}
	if position := s.find(tuple); position >= 0 {
		return append(positions, int32(position))
	}
	return positions
}

// canSlice reports whether slicing is worth the memory that it takes.
func (s *set) canSlice(mask partMask) bool {
	return s.size <= maxIndexed || s.size <= maxSize && (s.members != nil || s.isWhole(mask))
}

// isWithin reports whether other is known to hold every member.
func (s *set) isWithin(other *set) bool {
	const remembered = 16
	within, known := s.supersets[other]
	if known || s == other {
		return within || s == other
	}
	within = (s.size <= maxIndexed || s.members != nil || s.isRange && other.isRange && other.has(s.part(s.size-1, 0))) && s.firstOutside(other) < 0
	if s.size > shortList {
		if s.supersets == nil || len(s.supersets) == remembered {
			s.supersets = map[*set]bool{}
		}
		s.supersets[other] = within
	}
	return within
}

// column is the set of the values that one part takes.
func (s *set) column(part int) *set {
	switch {
	case s.size == 0:
		return newList(1)
	case s.width == 1:
		return s
	}
	for _, factor := range s.factors {
		if part < factor.width {
			return factor.column(part)
		}
		part -= factor.width
	}
	return s.slicing(1 << part).groups
}

// firstOutside gives the position of the first member that other lacks, or -1.
func (s *set) firstOutside(other *set) int {
	if s == other || s.isRange && other.isRange && s.size > 0 && other.has(s.part(0, 0)) && other.has(s.part(s.size-1, 0)) {
		return -1
	}
	member := make([]atom, 0, shortList)
	for position := range s.size {
		if other.find(s.at(position, member)) < 0 {
			return position
		}
	}
	return -1
}
