package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/base/measure"
	"bilc/models"
	"bilc/models/media"
)

// An instance is a model with its data, and what is known of its optimum.
type instance struct {
	name string
	args []string // for any command that takes a model
	known
}

// known encloses an optimum between a solution's objective and a bound. Either may be NaN.
type known struct {
	sense           models.Sense
	solution, bound float64
}

func exactly(sense models.Sense, optimum float64) known { return known{sense, optimum, optimum} }

// beats is false within tolerance, and if either number is NaN.
func (k known) beats(a, b float64) bool {
	return k.sense.Sign()*(a-b) < 0 && !measure.Agree(a, b)
}

// check says why a solver's claim can't be true as well as k.
func (k known) check(claim known) error {
	switch {
	case k.beats(claim.solution, claim.bound):
		return fmt.Errorf("the objective %v beats its own bound %v", claim.solution, claim.bound)
	case k.beats(claim.solution, k.bound):
		return fmt.Errorf("the objective %v beats the known bound %v", claim.solution, k.bound)
	case k.beats(k.solution, claim.bound):
		return fmt.Errorf("the bound %v cuts off a known solution worth %v", claim.bound, k.solution)
	}
	return nil
}

// A row of an expected.tsv maps headings to cells.
type row map[string]string

// number is NaN for an empty cell.
func (r row) number(heading string) float64 {
	x, err := strconv.ParseFloat(r[heading], 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

func readExpected(folder string) ([]row, error) {
	file, err := os.Open(filepath.Join(folder, "expected.tsv"))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma, reader.LazyQuotes = '\t', true
	records, err := reader.ReadAll()
	if err != nil || len(records) < 2 {
		return nil, fmt.Errorf("%s has no rows: %w", file.Name(), err)
	}
	rows := make([]row, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = row{}
		for j, cell := range record {
			rows[i][records[0][j]] = cell
		}
	}
	return rows, nil
}

func (b *bench) model(name string) string {
	return filepath.Join(b.root, "testdata", "models", name+".bilevel")
}

// markets lists the stored markets with any of the given names or classes.
func (b *bench) markets(names ...string) ([]instance, error) {
	folder := filepath.Join(b.root, "testdata", "markets")
	rows, err := readExpected(folder)
	var found []instance
	for _, r := range rows {
		name := r["market"]
		if !slices.Contains(names, name) && !slices.Contains(names, classOf(name)) {
			continue
		}
		k := exactly(models.Maximize, r.number("optimum"))
		if r["optimum"] == "" {
			k.solution, k.bound = r.number("best_known"), r.number("bound")
		}
		found = append(found, instance{name, []string{b.model(r["model"]), "--data", filepath.Join(folder, name+".json")}, k})
	}
	return found, err
}

func classOf(market string) string {
	class, _, _ := strings.Cut(market, "-")
	return class
}

func (b *bench) storedWeek() (instance, error) {
	found, err := b.markets("week-1")
	if len(found) == 0 {
		return instance{}, fmt.Errorf("week-1 is missing: %w", err)
	}
	return found[0], nil
}

// generate draws a market in another process, so that this one stays smaller than those it measures.
func (b *bench) generate(ctx context.Context, class string, flags ...string) (instance, error) {
	recipe, err := media.NewRecipe(class)
	if err != nil {
		return instance{}, err
	}
	name := fmt.Sprintf("%s-%d", class, b.seed)
	path := filepath.Join(b.temp, name+strings.Join(flags, "")+".json")
	_, err = b.command(ctx, slices.Concat([]string{"generate", class, "--seed", strconv.Itoa(b.seed), "--output", path}, flags)...)
	return instance{name, []string{b.model(recipe.Model()), "--data", path}, exactly(models.Maximize, math.NaN())}, err
}

// public reads the expected results of a set that isn't distributed with bilc.
func (b *bench) public(set string) (folder string, rows []row, err error) {
	folder = filepath.Join(b.root, "..", "shared", "public", set)
	if _, err := os.Stat(folder); err != nil {
		return "", nil, skipped("../shared/public/" + set + " is absent")
	}
	rows, err = readExpected(folder)
	return folder, rows, err
}
