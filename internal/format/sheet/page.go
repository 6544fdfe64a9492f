package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"gonum.org/v1/gonum/floats"

	"bilc/internal/base/spell"
)

// A Page is a formatted sheet for people. All above its first Header row, and that row, stay in view.
type Page struct {
	Name string
	Rows []PageRow
}

// A PageRow is a line of text, or a row of a table.
type PageRow struct {
	Role  Role
	Cells []PageCell
}

// A Role says how a row looks.
type Role uint8

// The roles. Those up to Aside are text that runs across the page.
const (
	Title Role = iota
	Line
	Aside
	Header
	Body
	Total
)

// A PageCell is a cell with a spreadsheet's number format.
type PageCell struct {
	Cell
	Format string
	Strong bool
	Right  bool // for the heading of a column of numbers
}

type look struct {
	role          Role
	format        string
	strong, right bool
}

func (l look) style() *excelize.Style {
	const ink, soft, wash, rule = "1B2430", "586474", "E2EFFA", "DFE3E9"
	style := &excelize.Style{
		Font:      &excelize.Font{Family: "Calibri", Size: 11, Color: ink, Bold: l.strong || l.role == Header || l.role == Total},
		Alignment: &excelize.Alignment{Vertical: "center", WrapText: l.role <= Header},
		NumFmt:    textFormat,
	}
	if l.format != "" {
		style.NumFmt, style.CustomNumFmt = 0, &l.format
	}
	if l.right {
		style.Alignment.Horizontal = "right"
	}
	switch l.role {
	case Title:
		style.Font.Size, style.Font.Bold = 16, true
	case Aside:
		style.Font.Size, style.Font.Color = 9, soft
	case Header:
		style.Font.Color, style.Fill = "FFFFFF", excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{ink}}
	case Body:
		style.Border = []excelize.Border{{Type: "bottom", Style: 1, Color: rule}}
	case Total:
		style.Fill = excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{wash}}
	default:
	}
	return style
}

// A pageWriter keeps its first error.
type pageWriter struct {
	book   *excelize.File
	name   string
	styles map[look]int
	err    error
}

func (w *pageWriter) check(err error) { w.err = cmp.Or(w.err, err) }

func (p *Page) write(book *excelize.File) error {
	w := &pageWriter{book: book, name: p.Name, styles: map[look]int{}}
	for n := 2; slices.ContainsFunc(book.GetSheetList(), func(taken string) bool { return strings.EqualFold(taken, w.name) }); n++ {
		w.name = fmt.Sprint(p.Name, " ", n)
	}
	index, err := book.NewSheet(w.name)
	if err != nil {
		return err
	}
	widths, across := p.widths(), 0.0
	for i, width := range widths {
		column, _ := excelize.ColumnNumberToName(i + 1) // a wrong name is refused below
		w.check(book.SetColWidth(w.name, column, column, width))
		across += width
	}
	for i, row := range p.Rows {
		w.writeRow(i+1, row)
		const lineHeight, titleHeight, mostLines = 16, 26, 24
		if row.Role == Header {
			w.check(book.SetRowHeight(w.name, i+1, 2*lineHeight))
		} else if row.Role <= Aside && row.Cells != nil {
			height := lineHeight * min(mostLines, math.Ceil(float64(spell.Width(row.Cells[0].Text)+1)/across))
			if row.Role == Title {
				height = titleHeight
			}
			w.check(errors.Join(book.MergeCell(w.name, spell.Cell(i+1, 1), spell.Cell(i+1, len(widths))), book.SetRowHeight(w.name, i+1, height)))
		}
	}
	if frozen := 1 + slices.IndexFunc(p.Rows, func(row PageRow) bool { return row.Role == Header }); frozen > 0 {
		w.check(book.SetPanes(w.name, &excelize.Panes{Freeze: true, YSplit: frozen, TopLeftCell: spell.Cell(frozen+1, 1), ActivePane: "bottomLeft"}))
		w.check(book.SetDefinedName(&excelize.DefinedName{Name: "_xlnm.Print_Titles", Scope: w.name, RefersTo: fmt.Sprintf("'%s'!$%d:$%[2]d", w.name, frozen)}))
	}
	w.check(book.SetSheetView(w.name, 0, &excelize.ViewOptions{ShowGridLines: new(false)}))
	w.check(book.SetSheetProps(w.name, &excelize.SheetPropsOptions{FitToPage: new(true)}))
	w.check(book.SetPageLayout(w.name, &excelize.PageLayoutOptions{Orientation: new("landscape"), FitToWidth: new(1), FitToHeight: new(0)}))
	book.SetActiveSheet(index)
	return w.err
}

func (w *pageWriter) writeRow(line int, row PageRow) {
	for j, cell := range row.Cells {
		l, name := look{row.Role, cell.Format, cell.Strong, cell.Right}, spell.Cell(line, j+1)
		if _, known := w.styles[l]; !known {
			id, err := w.book.NewStyle(l.style())
			w.styles[l], w.err = id, cmp.Or(w.err, err)
		}
		switch cell.Kind {
		case Text: // as it is: nothing reads it back
			w.check(w.book.SetCellStr(w.name, name, cell.Text))
		case Number:
			w.check(w.book.SetCellDefault(w.name, name, cell.Text))
		default:
		}
		w.check(w.book.SetCellStyle(w.name, name, name, w.styles[l]))
	}
}

// widths fit the tables' cells, and together are wide enough for the lines of text.
func (p *Page) widths() []float64 {
	const narrowest, widest, margin, leastAcross = 12, 45, 3, 100
	var widths []float64
	for _, row := range p.Rows {
		for j, cell := range row.Cells {
			if row.Role < Header {
				break
			} else if j == len(widths) {
				widths = append(widths, narrowest)
			}
			length := spell.Width(cell.Text)
			if row.Role == Header {
				length = (length + 1) / 2 // it has two lines
			} else if cell.Kind == Number {
				length = len(fmt.Sprintf("%.2f", cell.Value)) + margin // for separators and a sign
			}
			widths[j] = min(max(widths[j], float64(length+margin)), widest)
		}
	}
	for floats.Sum(widths) < leastAcross {
		widths = append(widths, narrowest)
	}
	return widths
}
