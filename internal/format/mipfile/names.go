package mipfile

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Names that a file uses for itself.
const (
	objectiveName = "obj"
	constantName  = "_const"
	sideSetName   = "_rhs"
	boundSetName  = "_bnd"
	startMarker   = "_m1"
	endMarker     = "_m2"
)

// longestName is what CBC's LP reader keeps.
const longestName = 100

// A namer hands out names that every reader takes, each unique among rows and columns together.
type namer struct {
	// suffix holds each name in use, with the last number that was tried after it.
	suffix map[string]int
}

func newNamer(size int) *namer {
	n := &namer{suffix: make(map[string]int, size)}
	for _, name := range []string{objectiveName, constantName, sideSetName, boundSetName, startMarker, endMarker} {
		n.suffix[name] = 1
	}
	return n
}

// name maps a model's name, or makes one of the prefix and the index if there is none.
func (n *namer) name(given, prefix string, index int) string {
	if given == "" {
		return n.unique(prefix + strconv.Itoa(index+1))
	}
	return n.unique(clean(given, prefix))
}

func (n *namer) unique(base string) string {
	name := base
	for n.suffix[name] > 0 {
		n.suffix[base]++
		suffix := "_" + strconv.Itoa(n.suffix[base])
		name = base[:min(len(base), longestName-len(suffix))] + suffix
	}
	n.suffix[name] = 1
	return name
}

// clean spells price[café] as price(cafe).
func clean(name, fallback string) string {
	name = strings.Map(nameCharacter, norm.NFD.String(name))
	if name == "" {
		return fallback
	}
	if misleading(name) {
		name = "_" + name
	}
	return name[:min(len(name), longestName)]
}

func nameCharacter(r rune) rune {
	switch {
	case isLetter(r), '0' <= r && r <= '9', r == '(', r == ')', r == ',', r == '.':
		return r
	case r == '[':
		return '('
	case r == ']':
		return ')'
	case unicode.Is(unicode.Mn, r):
		return -1
	}
	return '_'
}

func isLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || r == '_' }

// misleading says whether some reader would take a name for a number or a keyword.
func misleading(name string) bool {
	const longestKeyword = len("indicators")
	start := strings.ToLower(name[:min(len(name), longestKeyword+1)])
	if !isLetter(rune(start[0])) || start[0] == 'e' || strings.HasPrefix(start, "inf") || strings.HasPrefix(start, "nan") {
		return true
	}
	switch start {
	case "min", "max", "minimize", "maximize", "minimum", "maximum", "minimise", "maximise",
		"subject", "such", "to", "that", "st", "s.t.", "st.", "bound", "bounds", "free",
		"gen", "general", "generals", "int", "integer", "integers", "bin", "binary", "binaries",
		"bins", "gens", "ints", "subjectto", "suchthat",
		"semi", "semis", "sos", "sos1", "sos2",
		"name", "objsense", "objname", "rows", "columns", "rhs", "ranges", "marker",
		"qsection", "qmatrix", "qcmatrix", "quadobj", "csection", "indicators":
		return true
	}
	return false
}

// FileName spells a model's name as part of a file's: advertiser[c1] is advertiser-c1.
func FileName(name string) string {
	name = strings.Map(func(r rune) rune {
		switch r := nameCharacter(r); r {
		case '(', ',':
			return '-'
		case ')':
			return -1
		default:
			return r
		}
	}, norm.NFD.String(name))
	return name[:min(len(name), longestName)]
}
