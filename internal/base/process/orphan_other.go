//go:build !linux

package process

import "syscall"

// EndWithParent gives plain attributes: only Linux can end a child whose parent was killed outright.
func EndWithParent(syscall.Signal) *syscall.SysProcAttr { return &syscall.SysProcAttr{} }
