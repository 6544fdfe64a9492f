package subsets

// SplitAtOnce makes a search use its threads however small it is.
func SplitAtOnce(s *Search) *Search {
	s.told = firstWork + 1
	return s
}
