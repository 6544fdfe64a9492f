package measure

import (
	"bytes"
	"sync"
)

type outputs struct{ stdout, stderr recorder }

// newOutputs calls onLine from one goroutine at a time.
func newOutputs(onLine func(string)) *outputs {
	var turn sync.Mutex
	inTurn := func(line string) {
		turn.Lock()
		defer turn.Unlock()
		onLine(line)
	}
	return &outputs{recorder{onLine: inTurn}, recorder{onLine: inTurn}}
}

// A recorder keeps what is written to it, and reports each line once it is complete.
type recorder struct {
	text     []byte
	reported int
	onLine   func(string)
}

func (r *recorder) Write(p []byte) (int, error) {
	r.text = append(r.text, p...)
	for {
		line, _, complete := bytes.Cut(r.text[r.reported:], []byte("\n"))
		if !complete {
			return len(p), nil
		}
		r.reported += len(line) + 1
		r.onLine(string(line))
	}
}
