package sheet

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"bilc/lang"
)

// A Notation is how one table writes numbers as text. Whether 1,234 is a thousand or about one
// depends on the table's separator and on its other numbers, so Observe them all before Number.
type Notation struct {
	separator byte
	// decimal and grouping hold the marks that some number can only be using in that way.
	decimal, grouping marks
	currency          rune
}

type marks struct{ point, comma bool }

func (m *marks) of(mark byte) *bool {
	if mark == '.' {
		return &m.point
	}
	return &m.comma
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// Notation starts to learn how the table writes numbers.
func (t *Table) Notation() *Notation { return &Notation{separator: t.separator} }

// Observe learns from a cell that should hold a number.
func (n *Notation) Observe(c Cell) {
	if c.Kind != Text || isDigits(c.Text) {
		return
	}
	written, ok := splitNumeral(c.Text)
	if !ok {
		return
	}
	_, withPoint := written.plain('.')
	_, withComma := written.plain(',')
	if n.currency == 0 && (withPoint || withComma) {
		n.currency = written.currency
	}
	if withPoint == withComma {
		return
	}
	mark := byte('.')
	if withComma {
		mark = ','
	}
	*n.decimal.of(mark) = true
	if other := otherMark(mark); strings.IndexByte(written.digits, other) >= 0 {
		*n.grouping.of(other) = true
	}
}

// YesNo reads a cell that holds an answer to a question.
func (c Cell) YesNo() (yes, ok bool) {
	if len(c.Text) > len("falsch") || c.Kind != Text && c.Kind != Boolean {
		return false, false
	}
	switch strings.ToLower(c.Text) {
	case "yes", "y", "true", "oui", "vrai", "ja", "wahr", "sí", "si":
		return true, true
	case "no", "n", "false", "non", "faux", "nein", "nee", "falsch":
		return false, true
	}
	return false, false
}

// A Misfit says why a cell gives no number. Its Problem follows the name of what was wanted: "need[c1] is …".
type Misfit struct{ Problem, Hint string }

// At makes an error of it, about what was wanted there.
func (m *Misfit) At(at lang.Span, wanted string) lang.Diagnostic {
	return lang.Errorf(at, "%s %s", wanted, m.Problem).WithHint("%s", m.Hint)
}

// Number reads a cell as a number.
func (n *Notation) Number(c Cell) (float64, *Misfit) {
	switch c.Kind {
	case Number, Boolean, Date:
		return c.Value, nil
	case Text:
		return n.parse(c.Text)
	default:
		return 0, c.Misfit()
	}
}

// Misfit says why a cell holds no value of its own, or is nil.
func (c Cell) Misfit() *Misfit {
	switch c.Kind {
	case Failed:
		return &Misfit{"is the spreadsheet error " + c.Text, "correct the formula, or type the value"}
	case Uncomputed:
		return &Misfit{"is a formula with no stored value", "open the workbook in a spreadsheet, recalculate it and save it"}
	case Merged:
		return &Misfit{"is merged into another cell", "unmerge the cells, and give each its own value"}
	default:
		return nil
	}
}

func (n *Notation) parse(text string) (float64, *Misfit) {
	if isDigits(text) {
		return finite(text, text)
	}
	written, _ := splitNumeral(text)
	withPoint, pointFits := written.plain('.')
	withComma, commaFits := written.plain(',')
	switch {
	case !pointFits && !commaFits:
		return 0, &Misfit{"must be a number, but the cell holds " + Quote(text), "type a number, or empty the cell if there is no entry"}
	case written.currency != 0 && written.currency != n.currency:
		return 0, &Misfit{fmt.Sprintf("is %s, but other amounts in this table are in %c", Quote(text), n.currency), "use one currency"}
	case !commaFits || withPoint == withComma:
		return finite(withPoint, text)
	case !pointFits:
		return finite(withComma, text)
	}
	mark, small, large := byte('.'), withPoint, withComma
	if strings.Contains(written.digits, ",") {
		mark, small, large = ',', withComma, withPoint
	}
	switch n.decimalMark(mark) {
	case mark:
		return finite(small, text)
	case otherMark(mark):
		return finite(large, text)
	}
	return 0, ambiguous(text, written, mark)
}

// decimalMark settles a number with one mark before three digits. It is 0 if nothing does.
func (n *Notation) decimalMark(mark byte) byte {
	usual := byte('.')
	if n.separator == ';' {
		usual = ','
	}
	other := otherMark(mark)
	same, opposite := *n.decimal.of(mark), *n.decimal.of(other)
	switch {
	case mark == usual && (same || !opposite), same && !opposite:
		return mark
	case same || !opposite:
		return 0
	case mark == usual && (n.separator == ',' || n.separator == ';') && !*n.grouping.of(mark):
		// One stray 4,6 must not multiply a table's decimals by a thousand.
		return 0
	}
	return other
}

func ambiguous(text string, written numeral, mark byte) *Misfit {
	whole, rest, _ := strings.Cut(written.digits, string(mark))
	return &Misfit{
		fmt.Sprintf("is %s, which may mean %s%s or %s.%s, and no other cell settles it", text, whole, rest, whole, rest),
		fmt.Sprintf("write %s%s for thousands, or %s0 for a decimal", whole, rest, written.digits),
	}
}

func finite(plain, text string) (float64, *Misfit) {
	value, err := strconv.ParseFloat(plain, 64)
	if err != nil {
		return 0, &Misfit{"is " + Quote(text) + ", which is too large for a number", "use a larger unit"}
	}
	return value, nil
}

// Quote spells a cell's text for a message, cut short if it is long.
func Quote(text string) string {
	const longest = 60
	if utf8.RuneCountInString(text) > longest {
		return fmt.Sprintf("%.*q...", longest, text)
	}
	return strconv.Quote(text)
}

// A numeral is a number as it is written, taken apart.
type numeral struct {
	sign     string
	digits   string // with their marks
	exponent int
	currency rune
}

func splitNumeral(text string) (numeral, bool) {
	var n numeral
	text = n.cutCurrency(text)
	for _, sign := range []string{"-", "−", "+"} {
		if rest, ok := strings.CutPrefix(text, sign); ok {
			n.sign, text = strings.Replace(sign, "−", "-", 1), n.cutCurrency(rest)
			break
		}
	}
	if rest, ok := strings.CutSuffix(text, "%"); ok && n.currency == 0 {
		n.exponent, text = -2, strings.TrimRightFunc(rest, unicode.IsSpace)
	}
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		exponent, err := strconv.ParseInt(text[at+1:], 10, 32)
		if err != nil {
			return numeral{}, false
		}
		n.exponent, text = n.exponent+int(exponent), text[:at]
	}
	n.digits = text
	return n, true
}

// cutCurrency removes one currency sign from either end.
func (n *numeral) cutCurrency(text string) string {
	if n.currency != 0 {
		return text
	}
	if r, size := utf8.DecodeRuneInString(text); unicode.Is(unicode.Sc, r) {
		n.currency, text = r, text[size:]
	} else if r, size := utf8.DecodeLastRuneInString(text); unicode.Is(unicode.Sc, r) {
		n.currency, text = r, text[:len(text)-size]
	}
	return strings.TrimFunc(text, unicode.IsSpace)
}

// plain spells the numeral for strconv, if it is well formed with the given decimal mark.
func (n numeral) plain(mark byte) (string, bool) {
	whole, fraction, _ := strings.Cut(n.digits, string(mark))
	if fraction != "" && !isDigits(fraction) || whole == "" && fraction == "" {
		return "", false
	}
	if whole != "" && !isDigits(whole) {
		var ok bool
		whole, ok = ungroup(whole)
		if !ok {
			return "", false
		}
	}
	return n.sign + whole + "." + fraction + "e" + strconv.Itoa(n.exponent), true
}

// ungroup removes thousands separators, if they are all alike and all in their places.
func ungroup(whole string) (string, bool) {
	at := strings.IndexFunc(whole, func(r rune) bool { return r < '0' || r > '9' })
	separator, _ := utf8.DecodeRuneInString(whole[at:])
	if at == 0 || at > 3 || whole[0] == '0' || !strings.ContainsRune(".,'’ \u00A0\u202F\u2009", separator) {
		return "", false
	}
	for group := range strings.SplitSeq(whole[at+utf8.RuneLen(separator):], string(separator)) {
		if len(group) != 3 || !isDigits(group) {
			return "", false
		}
	}
	return strings.ReplaceAll(whole, string(separator), ""), true
}

func isDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return text != ""
}
