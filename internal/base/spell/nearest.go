package spell

import (
	"iter"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Nearest returns the candidate that name is most likely a misspelling of, or "".
// It is cautious: a name of three letters or fewer may differ only in case, since x is no slip for y.
func Nearest(name string, candidates iter.Seq[string]) string {
	const longest = 64
	wrong := folded(name)
	best, least := "", min(len(wrong)/4, 2)+1
	for candidate := range candidates {
		right := folded(candidate)
		if candidate == name || len(right) > longest || max(len(right)-len(wrong), len(wrong)-len(right)) > least {
			continue
		}
		if d := editDistance(wrong, right); d < least || d == least && candidate < best {
			best, least = candidate, d
		}
	}
	return best
}

// folded sets aside letter case, outer spaces, and the forms of a letter that look alike.
func folded(name string) []rune {
	return []rune(strings.ToLower(strings.TrimSpace(norm.NFKC.String(name))))
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
