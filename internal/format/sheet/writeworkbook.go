package sheet

import (
	"errors"
	"io"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"bilc/internal/base/spell"
)

// textFormat is the number format that keeps a cell text even after it is edited.
const textFormat = 49

func writeWorkbook(out io.Writer, grids []Grid, page *Page) error {
	book := excelize.NewFile()
	defer book.Close()
	heading, headingErr := book.NewStyle(&excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true, Size: 11, Family: "Calibri"}})
	text, textErr := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	if err := errors.Join(headingErr, textErr, book.SetSheetName(book.GetSheetName(0), grids[0].Name)); err != nil {
		return err
	}
	for _, grid := range grids {
		if err := writeSheet(book, grid, heading, text); err != nil {
			return err
		}
	}
	if page != nil {
		if err := page.write(book); err != nil {
			return err
		}
	}
	return book.Write(out)
}

// writeSheet lays out a grid under a header that stays in view.
func writeSheet(book *excelize.File, grid Grid, headingStyle, textStyle int) error {
	_, err := book.NewSheet(grid.Name)
	err = errors.Join(err, book.SetPanes(grid.Name, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	for i, width := range grid.widths() {
		column, _ := excelize.ColumnNumberToName(i + 1) // a wrong name is refused below
		err = errors.Join(err, book.SetColWidth(grid.Name, column, column, float64(width)))
	}
	for i, style := 0, headingStyle; i < len(grid.Rows) && err == nil; i, style = i+1, textStyle {
		for j, cell := range grid.Rows[i] {
			err = errors.Join(err, writeCell(book, grid.Name, spell.Cell(i+1, j+1), cell, style))
		}
	}
	return err
}

// writeCell uses SetCellDefault, which stores what it is given, where excelize would cut a number to 15 digits
// or lose a control character.
func writeCell(book *excelize.File, sheet, name string, cell Cell, textStyle int) error {
	switch cell.Kind {
	case Empty:
		return nil
	case Number:
		return book.SetCellDefault(sheet, name, cell.Text)
	}
	text, set := encodeText(cell.Text, true), book.SetCellStr
	if escaped := escapeCodes(text); escaped != text {
		text, set = escaped, book.SetCellDefault
	}
	return errors.Join(set(sheet, name, text), book.SetCellStyle(sheet, name, name, textStyle))
}

func (g Grid) widths() []int {
	const narrowest, widest, margin = 10, 60, 3
	widths := make([]int, len(g.Rows[0]))
	for _, row := range g.Rows {
		for i, cell := range row[:min(len(row), len(widths))] {
			widths[i] = min(max(widths[i], narrowest, utf8.RuneCountInString(cell.Text)+margin), widest)
		}
	}
	return widths
}
