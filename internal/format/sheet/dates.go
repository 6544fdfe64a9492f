package sheet

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// readStyles finds the styles that show a number as a date or a time.
func (w *workbook) readStyles() error {
	if w.stylePart == "" {
		return nil
	}
	const mostFormats = 1 << 16
	custom := map[int]bool{}
	return w.visit(w.stylePart, starter(func(e element) error {
		id, _ := strconv.Atoi(e.attribute("numFmtId"))
		switch {
		case e.name == "numFmt" && e.parent == "numFmts" && len(custom) < mostFormats:
			custom[id] = isDateFormat(e.attribute("formatCode"))
		case e.name == "xf" && e.parent == "cellXfs":
			isDate, isCustom := custom[id]
			w.dateStyles = append(w.dateStyles, isDate || !isCustom && isBuiltInDate(id))
		}
		return nil
	}))
}

func isBuiltInDate(id int) bool {
	return 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58
}

// isDateFormat looks for the letters of a date or time outside literal text and [brackets].
func isDateFormat(code string) bool {
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '\\', '_', '*':
			i++
		case '"':
			i += 1 + max(strings.IndexByte(code[i+1:], '"'), 0)
		case '[':
			i += max(strings.IndexByte(code[i:], ']'), 0)
		case '#', '?', '0':
			return false
		case 'd', 'm', 'y', 'h', 's', 'D', 'M', 'Y', 'H', 'S':
			return !strings.EqualFold(code, "standard")
		}
	}
	return false
}

// dateText spells a count of days as 2025-03-31, 20:30 or both. It fails past the calendar's ends.
func (w *workbook) dateText(days float64) (string, bool) {
	const lastDay, secondsPerDay = 2958465, 24 * 60 * 60
	if days < 0 || days > lastDay {
		return "", false
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 61 { // spreadsheets count a 29 February 1900
		epoch = epoch.AddDate(0, 0, 1)
	}
	seconds := int64(math.Round(days * secondsPerDay))
	var layout []string
	if days >= 1 {
		layout = append(layout, time.DateOnly)
	}
	if seconds%60 != 0 {
		layout = append(layout, time.TimeOnly)
	} else if seconds%secondsPerDay != 0 || days < 1 {
		layout = append(layout, "15:04")
	}
	return time.Unix(epoch.Unix()+seconds, 0).UTC().Format(strings.Join(layout, " ")), true
}
