package sheet

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"bilc/internal/base/safefile"
)

// A Grid is a table to write. Its first row is its header.
type Grid struct {
	Name string // one that Names has given
	Rows [][]Cell
}

// TextCell is a cell that stays text, whatever it looks like.
func TextCell(text string) Cell { return Cell{Kind: Text, Text: text} }

// NumberCell is a cell for a number, which is empty unless that is finite.
func NumberCell(value float64) Cell {
	format := byte('f')
	switch size := math.Abs(value); {
	case math.IsNaN(size) || math.IsInf(size, 0):
		return Cell{}
	case size == 0:
		value = 0 // not -0
	case size < 1e-6 || size >= 1e21:
		format = 'e'
	}
	return Cell{Kind: Number, Text: strconv.FormatFloat(value, format, -1, 64), Value: value}
}

// MemberCell is a number for an integer that a spreadsheet would keep as it is, and otherwise text.
func MemberCell(member string) Cell {
	if n, err := strconv.ParseInt(member, 10, 64); err == nil && -1e15 < n && n < 1e15 && strconv.FormatInt(n, 10) == member {
		return Cell{Kind: Number, Text: member, Value: float64(n)}
	}
	return TextCell(member)
}

// Names gives out names that serve for sheets and for files on any system. The zero Names is ready.
type Names struct{ taken map[string]bool }

// Renamed is in every name that Names had to change.
const Renamed = "~"

// For returns the name itself if it can, and otherwise its start with a number: a_long_name~1.
func (n *Names) For(name string) string {
	const longest = 31
	if n.taken == nil {
		n.taken = map[string]bool{"history": true, "con": true, "prn": true, "aux": true, "nul": true}
		for digit := range 10 {
			n.taken["com"+strconv.Itoa(digit)], n.taken["lpt"+strconv.Itoa(digit)] = true, true
		}
	}
	safe := strings.Map(func(r rune) rune {
		if r <= 0xFFFF && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '.') {
			return r
		}
		return '_'
	}, tidy(name))
	stem, _, _ := strings.Cut(safe, ".")
	usable := safe == name && stem != "" && utf8.RuneCountInString(name) <= longest
	for number := 1; !usable || n.taken[strings.ToLower(name)]; number++ {
		suffix := Renamed + strconv.Itoa(number)
		name, usable = fmt.Sprintf("%.*s%s", longest-len(suffix), strings.TrimLeft(safe, "."), suffix), true
	}
	n.taken[strings.ToLower(name)] = true
	return name
}

// Check reports whether Write is likely to succeed, and changes nothing.
func Check(path string, grids []Grid) error {
	if err := checkSize(grids, IsWorkbook(path)); err != nil {
		return fmt.Errorf("can't write %s: %w", path, err)
	}
	if IsWorkbook(path) {
		return safefile.Check(path)
	}
	return safefile.CheckDir(path)
}

// Write writes a workbook if the path ends in .xlsx, and otherwise a folder of CSV files; whole, or not
// at all. Other files in the folder are kept.
func Write(path string, grids []Grid) error { return WriteWithPage(path, grids, nil) }

// WriteWithPage ends a workbook with the page, and has it open there. A folder has no page.
func WriteWithPage(path string, grids []Grid, page *Page) error {
	if err := Check(path, grids); err != nil {
		return err
	}
	if IsWorkbook(path) {
		return safefile.Write(path, func(w io.Writer) error { return writeWorkbook(w, grids, page) })
	}
	return safefile.WriteDir(path, func(folder string) error {
		for _, grid := range grids {
			if err := os.WriteFile(filepath.Join(folder, grid.File()), grid.CSV(), 0o666); err != nil {
				return err
			}
		}
		return nil
	})
}

// File is the grid's name in a folder.
func (g Grid) File() string { return g.Name + ".csv" }

// checkSize refuses what a spreadsheet could not open, or Read could not read back.
func checkSize(grids []Grid, isWorkbook bool) error {
	cells, size := 0, 0
	for _, grid := range grids {
		if isWorkbook && len(grid.Rows) > maxRows {
			return fmt.Errorf("%s has %d rows, and a sheet holds %d; write JSON instead", grid.Name, len(grid.Rows), maxRows)
		}
		for _, row := range grid.Rows {
			for _, cell := range row {
				if isWorkbook && len(cell.Text) > maxCellText && len(utf16.Encode([]rune(cell.Text))) > maxCellText ||
					!isWorkbook && strings.Contains(cell.Text, "\x00") {
					return fmt.Errorf("a cell of %s can't hold the text %s; write JSON instead", grid.Name, Quote(cell.Text))
				}
				size += len(cell.Text) + 1
				if cell.Kind != Empty {
					cells++
				}
			}
		}
	}
	if cells > maxCells || size > maxBytes || len(grids) > maxTables {
		return fmt.Errorf("it would take %d tables, %d cells and %d MiB, and the limits are %d, %d and %d MiB; write JSON instead",
			len(grids), cells, size>>20, maxTables, maxCells, maxBytes>>20)
	}
	return nil
}

// CSV is the text of the grid's file. It quotes every separator that a reader might look for, and not only the comma.
func (g Grid) CSV() []byte {
	var out []byte
	for _, row := range g.Rows {
		for i, cell := range row {
			if i > 0 {
				out = append(out, ',')
			}
			text := cell.Text
			if cell.Kind == Text {
				text = encodeText(text, false)
			}
			if strings.ContainsAny(text, ",;\t\r\n\"") {
				text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
			}
			out = append(out, text...)
		}
		out = append(out, '\n')
	}
	// Excel takes a file for UTF-8 only if it has the mark.
	if bytes.ContainsFunc(out, func(r rune) bool { return r > unicode.MaxASCII }) {
		return append([]byte(byteOrderMark), out...)
	}
	return out
}
