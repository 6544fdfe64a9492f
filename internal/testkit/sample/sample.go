// Package sample compiles the small models that tests write out.
package sample

import (
	"math"
	"testing"

	"bilc/internal/load"
	"bilc/models"
)

// Model compiles a model's text.
func Model(t testing.TB, text string) *models.Bilevel {
	t.Helper()
	return Open(t, load.Request{Path: "t.bilevel", Source: []byte(text)})
}

// Open compiles a model with its data.
func Open(t testing.TB, request load.Request) *models.Bilevel {
	t.Helper()
	model, err := load.Open(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return model.Program
}

// Near reports whether two values agree to six digits, or to six decimals.
func Near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*math.Max(1, math.Abs(b)) }
