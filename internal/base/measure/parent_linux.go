package measure

import (
	"os/exec"
	"syscall"
)

// endWithParent has the kernel stop the child even if this process is killed outright.
func endWithParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
}
