package report

import "testing"

func TestNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{exact(1234567.125), "1,234,567.125"}, {exact(-123456), "−123,456"}, {exact(999), "999"}, {exact(2e-9), "2e-09"},
		{brief(161.0 / 3), "53.67"}, {brief(0.000123456), "0.0001235"}, {signed(5), "+5"}, {signed(0), "0"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
