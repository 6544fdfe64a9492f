package main

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/base/measure"
	"bilc/internal/render/markdown"
)

// check times bilc check, which reads and compiles a model.
func (b *bench) check(ctx context.Context, in instance) (measure.Usage, error) {
	return b.timeCommand(ctx, slices.Concat([]string{"check"}, in.args)...)
}

func (b *bench) compiler(ctx context.Context) error {
	days := pick(b, [2]int{2, 20}, [2]int{7, 70})
	table := markdown.Table{Header: []string{"Days", "time, s", "processor, s", "MB"}}
	var usage [2]measure.Usage
	for i, n := range days {
		market, err := b.generate(ctx, "week", "--days", strconv.Itoa(n))
		if err != nil {
			return err
		}
		if usage[i], err = b.check(ctx, market); err != nil {
			return err
		}
		table.Add(strconv.Itoa(n), figure(usage[i].Seconds), figure(usage[i].CPUSeconds), megabytes(usage[i]))
	}
	time, memory := usage[1].Seconds/usage[0].Seconds, float64(usage[1].PeakBytes)/float64(usage[0].PeakBytes)
	table.Add("ratio", figure(time), figure(usage[1].CPUSeconds/usage[0].CPUSeconds), figure(memory))
	b.say("`bilc check` on generated markets with the same rival patterns.")
	fmt.Fprintln(b.out, &table)
	b.targets = append(b.targets, target{
		work: fmt.Sprintf("check on %d days against %d", days[1], days[0]), must: "at most 15 times", aim: "under 11 times",
		measured: fmt.Sprintf("time %s times, memory %s times", figure(time), figure(memory)),
		mustMet:  time <= 15 && !(memory > 15), aimMet: time < 11 && !(memory >= 11), // memory may be unknown
	})
	return nil
}

// tables loads week-1 and a longer market from each form of data.
func (b *bench) tables(ctx context.Context) error {
	week, err := b.storedWeek()
	if err != nil {
		return err
	}
	days := pick(b, "14", "28")
	longer, err := b.generate(ctx, "week", "--days", days)
	if err != nil {
		return err
	}
	longer.name = days + " days"
	table := markdown.Table{Labels: 2, Header: []string{"Market", "form", "cells", "time, s", "MB", "µs a cell"}}
	var rates [2][]float64
	for i, market := range []instance{week, longer} {
		if rates[i], err = b.loadEachForm(ctx, market, &table); err != nil {
			return err
		}
	}
	b.say("`bilc check`, which reads and compiles. Every form gave the same model.")
	fmt.Fprintln(b.out, &table)
	const tolerance = 1.5
	folder, workbook := rates[1][1]/rates[0][1], rates[1][2]/rates[0][2]
	b.targets = append(b.targets, target{
		work: "time for a cell, " + longer.name + " against week-1", must: fmt.Sprintf("the same, within %g times", tolerance),
		measured: fmt.Sprintf("CSV %s times, workbook %s times", figure(folder), figure(workbook)),
		mustMet:  max(folder, workbook) <= tolerance,
	})
	return nil
}

// loadEachForm returns the microseconds for a cell from JSON, CSV and a workbook.
func (b *bench) loadEachForm(ctx context.Context, market instance, table *markdown.Table) (rates []float64, err error) {
	base := filepath.Join(b.temp, "tables of "+market.name)
	forms := []struct{ name, path string }{{"JSON", base + ".json"}, {"CSV", base}, {"workbook", base + ".xlsx"}}
	for _, form := range forms {
		if _, err := b.command(ctx, slices.Concat([]string{"data", "--output", form.path}, market.args)...); err != nil {
			return nil, err
		}
	}
	cells, err := countCells(base)
	if err != nil {
		return nil, err
	}
	original, err := b.digest(ctx, market)
	if err != nil {
		return nil, err
	}
	for _, form := range forms {
		copied := instance{args: []string{market.args[0], "--data", form.path}}
		usage, err := b.check(ctx, copied)
		if err != nil {
			return nil, err
		}
		if digest, err := b.digest(ctx, copied); err != nil || digest != original {
			return nil, cmp.Or(err, fmt.Errorf("%s is another model when read from %s", market.name, form.name))
		}
		rate := 1e6 * usage.Seconds / float64(cells)
		rates = append(rates, rate)
		table.Add(market.name, form.name, strconv.Itoa(cells), figure(usage.Seconds), megabytes(usage), figure(rate))
	}
	return rates, nil
}

// digest identifies a ground model by its exported relaxation.
func (b *bench) digest(ctx context.Context, in instance) (string, error) {
	path := filepath.Join(b.temp, "digest.lp")
	if _, err := b.command(ctx, slices.Concat([]string{"export", "--form", "relaxation", "--output", path}, in.args)...); err != nil {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return string(hash.Sum(nil)), err
}

// countCells counts the cells that aren't empty in a folder of CSV files.
func countCells(folder string) (int, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return 0, err
	}
	cells := 0
	for _, entry := range entries {
		text, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		if err != nil {
			return 0, err
		}
		// Generated names hold no separators.
		for range bytes.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(",\r\n", r) }) {
			cells++
		}
	}
	return cells, nil
}
