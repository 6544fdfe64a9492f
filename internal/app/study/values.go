package study

import (
	"errors"
	"fmt"
	"math"
	"strconv"
)

// The kinds of value in a plan. Each takes a number or text alike, and one value will do for a list.
// An error follows the name of its key.
type (
	words    []string
	word     string
	duration float64 // in seconds
	fraction float64
	amount   float64
	count    int // from 0
	ordinal  int // from 1
)

func (w *words) UnmarshalTOML(value any) error {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	} else if len(items) == 0 {
		return errors.New("is empty")
	}
	for _, item := range items {
		switch v := item.(type) {
		case string, int64:
			*w = append(*w, fmt.Sprint(v))
		case float64:
			*w = append(*w, decimal(v))
		default:
			return errors.New("takes numbers, or text in quotes")
		}
	}
	return nil
}

func (w *word) UnmarshalTOML(value any) error {
	var list words
	if err := list.UnmarshalTOML(value); err != nil {
		return err
	}
	*w = word(list[0])
	if len(list) > 1 {
		return errors.New("takes one value, not a list")
	}
	return nil
}

func (d *duration) UnmarshalTOML(value any) error {
	return decodeNumber(d, value, "a number of seconds above 0", math.SmallestNonzeroFloat64, math.MaxFloat64)
}

func (f *fraction) UnmarshalTOML(value any) error {
	return decodeNumber(f, value, "a fraction from 0 to 1, such as 0.01", 0, 1)
}

func (a *amount) UnmarshalTOML(value any) error {
	return decodeNumber(a, value, "a number, 0 or more", 0, math.MaxFloat64)
}

func (c *count) UnmarshalTOML(value any) error {
	return decodeNumber(c, value, "a whole number, 0 or more", 0, math.MaxInt32)
}

func (o *ordinal) UnmarshalTOML(value any) error {
	return decodeNumber(o, value, "a whole number, 1 or more", 1, math.MaxInt32)
}

func decodeNumber[T ~float64 | ~int](into *T, value any, what string, least, most float64) error {
	var text word
	if err := text.UnmarshalTOML(value); err != nil {
		return err
	}
	x, err := strconv.ParseFloat(string(text), 64)
	if err != nil || x < least || x > most || float64(T(x)) != x {
		return fmt.Errorf("must be %s, not %q", what, text)
	}
	*into = T(x)
	return nil
}
