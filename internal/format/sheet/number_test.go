package sheet

import (
	"strings"
	"testing"
)

// readNumber reads the first of a table's cells, which are parted by |.
func readNumber(separator byte, cells string) (float64, *Misfit) {
	notation, texts := (&Table{separator: separator}).Notation(), strings.Split(cells, "|")
	for i := range texts {
		notation.Observe(TextCell(texts[len(texts)-1-i]))
	}
	return notation.Number(TextCell(texts[0]))
}

func TestNumbers(t *testing.T) {
	for _, c := range []struct {
		separators, cells string
		want              float64
	}{
		{",;\t\x00", "007", 7},
		{",;\t\x00", "−1.5", -1.5},
		{",;\t\x00", "+4,6", 4.6},
		{",;\t\x00", ".5", 0.5},
		{",;\t\x00", "0,125", 0.125},
		{",;\t\x00", "1234.567", 1234.567},
		{",;\t\x00", "1,5E+03", 1500},
		{",;\t\x00", "10%", 0.1},
		{",;\t\x00", "1,1\u00A0%", 0.011},
		{",;\t\x00", "1,234.5", 1234.5},
		{",;\t\x00", "1.234,5", 1234.5},
		{",;\t\x00", "1.234.567", 1234567},
		{",;\t\x00", "1\u202F234,567", 1234.567},
		{",;\t\x00", "1'234", 1234},
		{",;\t\x00", "-$1,234.50|$3", -1234.5},
		{",;\t\x00", "20,5 €|7", 20.5},
		{",\t\x00", "1.234", 1.234},
		{",\t\x00", "1,234|2.5", 1234},
		{",\t\x00", "1,234|1,000,000", 1234},
		{",;\t\x00", "1,234|2,5", 1.234},
		{";", "1,234", 1.234},
		{";\t", "1.234|2,5", 1234},
		{",;\t", "1.234|1.000,5", 1234},
		{";", "1.234|2.5", 1.234},
		{";", "1,234|1,000.5", 1234},
	} {
		for _, separator := range []byte(c.separators) {
			if got, misfit := readNumber(separator, c.cells); got != c.want || misfit != nil {
				t.Errorf("%s with %q: got %v, %v; want %v", c.cells, separator, got, misfit, c.want)
			}
		}
	}
}

func TestNumbersAreNeverGuessed(t *testing.T) {
	const both, none = "may mean 1234 or 1.234", "must be a number"
	for _, c := range []struct{ separators, cells, want string }{
		{",\t\x00", "1,234|7|5,678", both},
		{",\t\x00", "1,234|2.5|2,5", both},
		{",\t\x00", "1,234|5.678", both},
		{";", "1.234|7", both},
		{";", "1.234|2.5|2,5", both},
		{";", "1,234|2.5", both},
		{",", "1.234|2,5", both},
		{",;", "$5|4 €", "other amounts"},
		{",;", "1e999", "too large"},
	} {
		for _, separator := range []byte(c.separators) {
			if got, misfit := readNumber(separator, c.cells); misfit == nil || !strings.Contains(misfit.Problem, c.want) {
				t.Errorf("%s with %q: got %v, %v; want %q", c.cells, separator, got, misfit, c.want)
			}
		}
	}
	for text := range strings.SplitSeq("n/a|NaN|Inf|-|.|%|e5|1e|0x10|1_000|12 kg|1 2|1,23,456|1,234 567|1.2.3|--1|(5)|$|$5%|１２|2025-03-31|1/2", "|") {
		if got, misfit := readNumber(',', text); misfit == nil || !strings.Contains(misfit.Problem, none) {
			t.Errorf("%s: got %v, %v; want no number", text, got, misfit)
		}
	}
}
