package engine

import "runtime"

// OnCores keeps a number of threads from 1 to the number of cores. HiGHS starts as many as it is
// told to, until the system has none left.
func OnCores(threads int) int { return min(max(threads, 1), runtime.NumCPU()) }
