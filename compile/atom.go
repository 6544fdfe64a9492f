package compile

import (
	"math"
	"strconv"
	"strings"

	"bilc/internal/base/list"
)

// An atom is one datum: the bits of a finite number, or a string's index in the payload of a NaN.
// Equal data have equal atoms, and the zero atom is 0.
type atom uint64

const (
	textTag  atom = 0x7FFC << 48
	maxWhole      = 1 << 53 // the integers up to here are exact
)

func numberAtom(x float64) atom {
	if x == 0 {
		return 0 // and not -0
	}
	return atom(math.Float64bits(x))
}

func (a atom) isText() bool { return a>>48 == textTag>>48 }

func (a atom) number() float64 { return math.Float64frombits(uint64(a)) }

// isMember reports whether a set may hold the atom.
func (a atom) isMember() bool {
	return a.isText() || isWhole(a.number()) && math.Abs(a.number()) <= maxWhole
}

// asMember clears the round-off from a number that is meant to be whole.
func (a atom) asMember() atom {
	if a.isText() {
		return a
	}
	return numberAtom(snap(a.number()))
}

// A dictionary turns members into atoms and back.
type dictionary struct {
	atoms map[string]atom
	texts []string
}

// atom gives a plainly written integer as a number, so that "15" and 15 are one member.
func (d *dictionary) atom(text string) atom {
	if a, known := d.atoms[text]; known {
		return a
	}
	if text != "" && text[0] <= '9' {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && -maxWhole <= n && n <= maxWhole && strconv.FormatInt(n, 10) == text {
			return numberAtom(float64(n))
		}
	}
	a := textTag | atom(len(d.texts))
	text = strings.Clone(text) // so that the program does not keep a whole data file alive
	d.atoms[text], d.texts = a, extend(d.texts, text)
	return a
}

func (d *dictionary) text(a atom) string {
	if a.isText() {
		return d.texts[a&^textTag]
	}
	return formatNumber(a.number())
}

func (d *dictionary) all(atoms []atom) []string {
	if len(atoms) == 0 {
		return nil
	}
	return list.Map(atoms, d.text)
}

// quote spells a member for a message, as a model would.
func (d *dictionary) quote(member ...atom) string {
	parts := d.all(member)
	for i, a := range member {
		if a.isText() {
			parts[i] = strconv.Quote(parts[i])
		}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// label spells one entry of a declaration for a message.
func (d *dictionary) label(name string, key []atom) string {
	if len(key) == 0 {
		return name
	}
	return name + "[" + strings.Join(d.all(key), ",") + "]"
}

func formatNumber(x float64) string {
	if isWhole(x) && math.Abs(x) <= maxWhole {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
