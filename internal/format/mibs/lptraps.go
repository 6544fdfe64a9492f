package mibs

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"bilc/lang"
)

// The words of an LP file: a comment, a number, a relation, a sign, or a name with the colon that makes it a label.
var lpWord = regexp.MustCompile(`\\.*|0[xX][0-9a-fA-F]|[0-9.]+(?:[eE][-+]?[0-9]+)?|[<>=]+|[-+]|[^\s\\<>=+:-]+(?:\s*:)?`)

// rejectMisreadings gives up at what HiGHS's reader takes for another model, with no word of that: a column that is
// twice in the objective, a constant on the left of a row, and 0 times a column whose name starts with x.
func rejectMisreadings(source *lang.Source) {
	inRows, onRight := false, false
	inObjective := map[string]bool{}
	var number word // on the left of a row, with no column after it yet
	for w := range lpWords(source) {
		isName := !strings.ContainsAny(w.text[:1], "0123456789.<>=+-") && !strings.HasSuffix(w.text, ":")
		if number.text != "" && !isName {
			panic(number.errorf("HiGHS's reader would drop this constant").WithHint("move it to the right-hand side"))
		}
		number = word{}
		switch lower := strings.ToLower(w.text); {
		case strings.HasPrefix(lower, "0x"):
			panic(w.errorf("HiGHS's reader would take this for a hexadecimal number").WithHint("put a space after the 0"))
		case slices.Contains([]string{"bound", "bounds", "gen", "general", "generals", "integer", "integers", "bin", "binary", "binaries", "end"}, lower):
			return
		case slices.Contains([]string{"subject", "such", "st", "s.t."}, lower):
			inRows = true
		case !inRows && isName && inObjective[w.text]:
			panic(w.errorf("%s is twice in the objective, and HiGHS's reader would keep only one term", w).WithHint("add the two up"))
		case !inRows:
			inObjective[w.text] = true
		case strings.ContainsAny(w.text[:1], "<>="):
			onRight = true
		case w.text == "+" || w.text == "-":
		case onRight:
			onRight = false
		case strings.ContainsAny(w.text[:1], "0123456789."):
			number = w
		}
	}
}

// lpWords gives each word that is no comment.
func lpWords(source *lang.Source) iter.Seq[word] {
	return func(yield func(word) bool) {
		nextLine := lineReader(source)
		for line, ok := nextLine(); ok; line, ok = nextLine() {
			done := 0
			for _, at := range lpWord.FindAllStringIndex(line.text, -1) {
				line.Column, done = line.Column+utf8.RuneCountInString(line.text[done:at[0]]), at[0]
				if line.text[at[0]] != '\\' && !yield(word{line.text[at[0]:at[1]], line.Place}) {
					return
				}
			}
		}
	}
}
