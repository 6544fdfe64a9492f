package list

import (
	"slices"
	"strconv"
	"testing"
)

func TestMapIsNeverNil(t *testing.T) {
	if got := Map(Indices(3), strconv.Itoa); !slices.Equal(got, []string{"0", "1", "2"}) || Map(nil, strconv.Itoa) == nil {
		t.Errorf("got %q", got)
	}
}

func TestUnionLeavesItsListsAlone(t *testing.T) {
	first := []int{3, 1, 3}
	if got := Union(first, []int{2, 1}); !slices.Equal(got, []int{1, 2, 3}) || !slices.Equal(Union(first), []int{1, 3}) || first[0] != 3 {
		t.Errorf("got %v, and left %v", got, first)
	}
}
