package compile

type planner struct{ scanUpTo int }
type summary struct{}
type stagedGuard struct{}

func newPlanner() planner                                             { return planner{} }
func (f *frame) plan(*loop)                                           {}
func (f *frame) supportLoop() *loop                                   { return nil }
func (f *frame) hasZeroDefault(*table) bool                           { return false }
func (f *frame) zeroSuits() bool                                      { return false }
func (f *frame) narrow(*loop, int, *set, []atom, int) ([]int32, bool) { return nil, false }
