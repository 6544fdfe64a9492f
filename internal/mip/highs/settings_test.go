package highs

import (
	"runtime"
	"testing"

	"bilc/internal/mip/engine"
)

func TestThreadsStopAtTheCores(t *testing.T) {
	var session Session
	session.integers = 1
	if got := session.settingsFor(engine.Options{Threads: 100_000}).threads; got != runtime.NumCPU() {
		t.Errorf("HiGHS would start %d threads", got)
	}
}
