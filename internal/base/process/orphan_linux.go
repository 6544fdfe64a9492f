package process

import "syscall"

// EndWithParent gives the attributes with which a child gets a signal if this process is killed outright.
func EndWithParent(signal syscall.Signal) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: signal}
}
