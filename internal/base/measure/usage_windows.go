package measure

import (
	"os"
	"syscall"
	"time"
)

func peakBytes(*os.ProcessState) int64 { return 0 }

// CPUTime is the processor time that this process has used so far.
func CPUTime() time.Duration {
	var creation, exit, kernel, user syscall.Filetime
	self, _ := syscall.GetCurrentProcess() // a constant
	_ = syscall.GetProcessTimes(self, &creation, &exit, &kernel, &user)
	ticks := func(t syscall.Filetime) time.Duration {
		return time.Duration(t.HighDateTime)<<32 | time.Duration(t.LowDateTime)
	}
	return (ticks(kernel) + ticks(user)) * 100 * time.Nanosecond
}
