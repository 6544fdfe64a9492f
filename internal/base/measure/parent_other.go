//go:build !linux

package measure

import "os/exec"

// endWithParent can do nothing here. An orphan ends when it next writes.
func endWithParent(*exec.Cmd) {}
