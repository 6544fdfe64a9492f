package gauge_test

import (
	"testing"

	"bilc/internal/base/gauge"
	"bilc/internal/testkit/sample"
)

func TestALimitThatStandsForNoneGivesNoSize(t *testing.T) {
	for _, bounds := range []string{">= -3, <= 9", ">= 0"} {
		b := sample.Model(t, `leader l { var a `+bounds+`  var b >= 0  maximize gain: 2 * a + 3 * b
			subject to tight: 2 * b <= 12  subject to loose: a + b <= 1e12 }`)
		if size := gauge.New(b).Size(0); size > 10 {
			t.Errorf("a %s has the size %v", bounds, size)
		}
	}
}
