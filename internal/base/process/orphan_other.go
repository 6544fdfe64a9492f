//go:build !linux && !windows

package process

import "syscall"

// dieWithParent does nothing: only Linux can end a child whose parent was killed outright.
func dieWithParent(*syscall.SysProcAttr) {}
