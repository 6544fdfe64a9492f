package process

import (
	"os"
	"os/exec"
)

// On Windows the program shares bilc's console, from which it gets Ctrl-C itself.
func isolate(*exec.Cmd)          {}
func interruptGroup(*os.Process) {}
func killGroup(p *os.Process)    { _ = p.Kill() }
