package memory

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// The units of size, which are binary as they are for ulimit and schedulers.
const (
	MB = 1 << 20
	GB = 1 << 30
	// Least is the smallest limit that leaves room to work in.
	Least = 64 * MB
)

// A Size is a number of bytes, which can be a flag's value.
type Size int64

func (s Size) String() string {
	if s >= 10*GB || s > 0 && s%GB == 0 {
		return fmt.Sprintf("%.4g GB", float64(s)/GB)
	}
	return fmt.Sprintf("%d MB", s/MB)
}

// ParseSize reads a limit such as 512M, 4GB or "1.5 GiB". A bare number is in bytes.
func ParseSize(text string) (Size, error) {
	parts := regexp.MustCompile(`^ *([0-9.]+) *(?:([KMGT])I?)?B? *$`).FindStringSubmatch(strings.ToUpper(text))
	if parts != nil {
		number, err := strconv.ParseFloat(parts[1], 64)
		bytes := math.Ldexp(number, 10*strings.Index("BKMGT", parts[2]))
		if err == nil && bytes >= Least && bytes < math.MaxInt64/2 {
			return Size(bytes), nil
		}
	}
	return 0, errors.New("give a size of " + Size(Least).String() + " or more, with its unit, such as 500MB or 4GB")
}
