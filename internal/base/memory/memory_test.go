package memory

import (
	"errors"
	"runtime"
	"testing"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]Size{
		"500MB": 500 * MB, "4g": 4 * GB, "1.5 GiB": 1536 * MB, "1T": 1024 * GB, "1048576K": GB, "134217728": 128 * MB,
		"4": 0, "1MB": 0, "": 0, "-1G": 0, "1,5G": 0, "1.2.3G": 0, "lots": 0, "99999999T": 0,
	} {
		if got, err := ParseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %v, %v, want %v", text, got, err, want)
		}
	}
}

func TestTheLimitCountsWhatIsLiveAndNotGarbage(t *testing.T) {
	defer SetLimit(0)
	SetLimit(Used() + 100*MB)
	fill := func() []byte {
		block := make([]byte, 60*MB)
		for i := 0; i < len(block); i += 1024 {
			block[i] = 1
		}
		return block
	}
	fill()
	if err := Reserve(60 * MB); err != nil {
		t.Errorf("garbage was counted: %v", err)
	}
	first := fill()
	if err := Reserve(60 * MB); !errors.Is(err, Exceeded{Limit()}) {
		t.Errorf("a second block is said to fit: %v", err)
	}
	ctx, stop := Watch(t.Context())
	defer stop()
	second := fill()
	<-ctx.Done()
	if err := Err(ctx); !errors.Is(err, Exceeded{Limit()}) {
		t.Errorf("the watch ended with %v", err)
	}
	runtime.KeepAlive(first)
	runtime.KeepAlive(second)
}
