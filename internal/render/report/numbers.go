package report

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"bilc/internal/base/numeric"
	"bilc/internal/base/spell"
	"bilc/internal/render/summary"
)

// difference is 0 where two numbers agree but for round-off.
func difference(a, b float64) float64 {
	if math.IsInf(a, 0) || math.IsInf(b, 0) {
		return a - b
	}
	return numeric.Shortest(a-b, numeric.Tie*math.Max(math.Abs(a), math.Abs(b)))
}

// exact spells a number in full, with its thousands marked.
func exact(x float64) string {
	text := summary.Number(x)
	if math.IsInf(x, 0) {
		return strings.NewReplacer("infinity", "∞", "-", "−").Replace(text)
	}
	digits, negative := strings.CutPrefix(text, "-")
	if !strings.Contains(digits, "e") && !math.IsNaN(x) {
		digits = spell.Thousands(digits)
	}
	if negative {
		return "−" + digits
	}
	return digits
}

// brief is exact to two decimals, or to four digits if that is more.
func brief(x float64) string {
	if math.Abs(x) >= 10 {
		return exact(math.Round(100*x) / 100)
	}
	return exact(numeric.Significant(x, 4))
}

func signed(x float64) string {
	if x > 0 {
		return "+" + brief(x)
	}
	return brief(x)
}

// relative is a change as a share of what was before. It is NaN from 0.
func relative(now, before float64) float64 {
	if before == 0 {
		return math.NaN()
	}
	return difference(now, before) / math.Abs(before)
}

// percent spells a change that is a share.
func percent(share float64) string {
	if share == 0 {
		return "0%"
	}
	sign := "+"
	if share < 0 {
		sign = "−"
	}
	return sign + spell.Thousands(strconv.FormatFloat(100*math.Abs(share), 'f', 1, 64)) + "%"
}

// cents gives an amount that has a unit and one decimal a second one.
func cents(text, unit string) string {
	if _, decimals, _ := strings.Cut(text, "."); len(decimals) == 1 && unit != "" {
		return text + "0"
	}
	return text
}

func capitalised(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}
