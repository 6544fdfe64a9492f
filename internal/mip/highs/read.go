package highs

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"bilc/models"
)

// readerAPI holds the functions of highs_c_api.h that only reading needs.
type readerAPI struct {
	read                             func(h instance, path string) int32
	columns, rows, entries, products func(instance) int32
	columnName, rowName              func(h instance, index int32, name []byte) int32
	getLP                            func(h instance, format int32, columns, rows, entries, sense *int32, offset *float64,
		cost, lower, upper, rowLower, rowUpper []float64, start, index []int32, value []float64, kinds []int32) int32
}

// Read has HiGHS read the text of a linear model, in the format that the ending names: ".lp" or ".mps".
// The warnings are HiGHS's own.
func (l *Library) Read(text, ending string) (mip *models.MIP, warnings []string, err error) {
	var api readerAPI
	err = l.bind([]binding{
		{"Highs_readModel", &api.read}, {"Highs_getLp", &api.getLP},
		{"Highs_getNumCol", &api.columns}, {"Highs_getNumRow", &api.rows}, {"Highs_getNumNz", &api.entries}, {"Highs_getHessianNumNz", &api.products},
		{"Highs_getColName", &api.columnName}, {"Highs_getRowName", &api.rowName},
	}...)
	if err != nil {
		return nil, nil, err
	}
	folder, err := os.MkdirTemp("", "bilc-")
	if err != nil {
		return nil, nil, err
	}
	defer os.RemoveAll(folder)
	path, logPath := filepath.Join(folder, "model"+ending), filepath.Join(folder, "log.txt")
	// HiGHS ends no line at a carriage return alone, and doesn't mind empty lines.
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, "\r", "\n")), 0o600); err != nil {
		return nil, nil, err
	}
	h := l.create()
	defer l.destroy(h)
	const leastKept = 1e-12 // HiGHS drops a smaller coefficient whatever it is told, and warns of that
	l.setBool(h, "log_to_console", 0)
	l.setString(h, "log_file", logPath)
	l.setDouble(h, "small_matrix_value", leastKept)
	status := api.read(h, path)
	l.setString(h, "log_file", "")
	log, _ := os.ReadFile(logPath) // with no log there is just less to say
	remarks := logged(strings.ReplaceAll(string(log), path, "it"))
	switch {
	case status == callFailed:
		return nil, nil, errors.New(strings.Join(append([]string{"HiGHS can't read this file"}, remarks...), ": "))
	case api.products(h) > 0:
		return nil, nil, errors.New("the objective is quadratic, which this format can't have")
	}
	mip, err = api.model(h, len(text))
	return mip, remarks, err
}

// logged lists a log's errors and warnings.
func logged(log string) (remarks []string) {
	for line := range strings.Lines(log) {
		if label, remark, _ := strings.Cut(line, ":"); label == "ERROR" || label == "WARNING" {
			remarks = append(remarks, strings.TrimSpace(remark))
		}
	}
	return remarks
}

// model copies the model out. No name is longer than the text that it was read from.
func (api *readerAPI) model(h instance, textSize int) (*models.MIP, error) {
	columns, rows, entries := api.columns(h), api.rows(h), api.entries(h)
	floats := func(n int32) []float64 { return make([]float64, n+1) }
	cost, lower, upper, rowLower, rowUpper, value := floats(columns), floats(columns), floats(columns), floats(rows), floats(rows), floats(entries)
	start, index, kinds := make([]int32, rows+1), make([]int32, entries+1), make([]int32, columns+1)
	mip := &models.MIP{}
	var sense int32
	if api.getLP(h, rowWise, &columns, &rows, &entries, &sense, &mip.Offset, cost, lower, upper, rowLower, rowUpper, start, index, value, kinds) == callFailed {
		return nil, errors.New("HiGHS can't hand over what it has read")
	}
	start[rows] = entries
	if sense < 0 {
		mip.Sense = models.Maximize
	}
	const longestMadeUp = 64
	buffer := make([]byte, textSize+longestMadeUp)
	name := func(get func(instance, int32, []byte) int32, i int32) string {
		buffer[0] = 0
		get(h, i, buffer)
		return string(buffer[:bytes.IndexByte(buffer, 0)])
	}
	for j := range columns {
		column := models.Column{Name: name(api.columnName, j), Cost: cost[j], Lower: lower[j], Upper: upper[j], Integer: kinds[j] == 1}
		if kinds[j] > 1 {
			return nil, fmt.Errorf("the column %s is semi-continuous, which is not supported", column.Name)
		}
		mip.AddColumn(column)
	}
	for i := range rows {
		row := models.Row{Name: name(api.rowName, i), Lower: rowLower[i], Upper: rowUpper[i]}
		for k := start[i]; k < start[i+1]; k++ {
			row.Terms = append(row.Terms, models.Term{Var: int(index[k]), Coef: value[k]})
		}
		mip.AddRow(row)
	}
	return mip, nil
}
