//go:build !linux

package memory

import (
	"math"
	"os"

	"github.com/shirou/gopsutil/v4/mem"
	"github.com/shirou/gopsutil/v4/process"
)

func allowed() int64 {
	machine, err := mem.VirtualMemory()
	if err != nil {
		return math.MaxInt64
	}
	return int64(machine.Total)
}

func measure() usage {
	now := usage{mappable: math.MaxInt64}
	if info, err := (&process.Process{Pid: int32(os.Getpid())}).MemoryInfo(); err == nil {
		now.resident = int64(info.RSS)
	}
	return now
}
