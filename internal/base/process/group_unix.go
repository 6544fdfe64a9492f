//go:build !windows

package process

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate gives the program a process group, so that a signal reaches its children and nothing else.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = EndWithParent(syscall.SIGKILL)
	cmd.SysProcAttr.Setpgid = true
}

// These two fail only where the group has already ended.
func interruptGroup(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGINT) }
func killGroup(p *os.Process)      { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }
