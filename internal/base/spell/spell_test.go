package spell_test

import (
	"slices"
	"testing"

	"bilc/internal/base/spell"
)

func TestNearestIsCautious(t *testing.T) {
	names := slices.Values([]string{"x", "buy", "need", "milling", "disutility"})
	for name, want := range map[string]string{
		"y": "", "X": "x", "bug": "", "nede": "need", "node": "", "miling": "milling", "disutlty": "disutility", "need": "", "ｂｕｙ": "buy", "billings": "milling",
	} {
		if got := spell.Nearest(name, names); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestCountAndThousands(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{spell.Count(0, "run"), "0 runs"},
		{spell.Count(1, "run"), "1 run"},
		{spell.Thousands("999"), "999"},
		{spell.Thousands("1234567"), "1,234,567"},
		{spell.Thousands("1000.12345"), "1,000.12345"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
