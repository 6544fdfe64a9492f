package parallel

import (
	"context"
	"errors"
	"strings"
	"testing"
)

func TestStuckWorkIsAbandoned(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stuck := make(chan int)
	defer close(stuck)
	_, err := Abandonable(ctx, func(context.Context) (int, error) {
		cancel()
		return <-stuck, nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAPanicInAbandonableWorkReachesTheCaller(t *testing.T) {
	defer func() {
		if got, _ := recover().(Panic); got.Cause != "bug" || !strings.Contains(string(got.Stack), "abandon_test.go") {
			t.Errorf("recovered %v", got)
		}
	}()
	_, _ = Abandonable(t.Context(), func(context.Context) (int, error) { panic("bug") })
}
