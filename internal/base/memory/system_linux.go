package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// What ulimit counts, but a process never touches: threads' stacks, and the addresses that Go and malloc set aside.
const (
	idleData      = 128 * MB
	idleAddresses = 1792 * MB
)

func allowed() int64 {
	var machine syscall.Sysinfo_t
	_ = syscall.Sysinfo(&machine) // fails only for a wrong argument
	return min(int64(machine.Totalram)*int64(machine.Unit), cgroupLimit(os.DirFS("/")),
		ulimit(syscall.RLIMIT_DATA)-idleData, ulimit(syscall.RLIMIT_AS)-idleAddresses)
}

func ulimit(resource int) int64 {
	limit := syscall.Rlimit{Cur: math.MaxInt64}
	_ = syscall.Getrlimit(resource, &limit) // with no answer, there is no limit
	return int64(min(limit.Cur, math.MaxInt64))
}

// cgroupLimit is the least limit of the process's group and those above it, in either version of cgroups.
func cgroupLimit(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, files := "sys/fs/cgroup", []string{"memory.max", "memory.high"}
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount, files = "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}
		} else if controllers != "" {
			continue
		}
		for folder := path.Join(mount, path.Clean("/"+group)); len(folder) >= len(mount); folder = path.Dir(folder) {
			for _, file := range files {
				text, _ := fs.ReadFile(root, path.Join(folder, file))
				if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
					least = min(least, limit)
				}
			}
		}
	}
	return least
}

func measure() usage {
	var addresses, resident, data, other int64 // in pages
	text, _ := os.ReadFile("/proc/self/statm") // with no /proc, nothing is known to be used
	_, _ = fmt.Sscan(string(text), &addresses, &resident, &other, &other, &other, &data)
	page := int64(os.Getpagesize())
	return usage{resident * page, min(ulimit(syscall.RLIMIT_DATA)-data*page, ulimit(syscall.RLIMIT_AS)-addresses*page)}
}
