package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/format/mibs"
	"bilc/internal/testkit/testenv"
	"bilc/models"
	"bilc/models/media"
)

// An instance is a case: a model with its data, and what is known of its optimum.
type instance struct {
	name, group string // cases of one group share a row of the short table
	folder      string // where it is run
	args        []string
	command     string     // solve, if empty
	setUp       [][]string // commands of bilc that make its files
	known       *known     // or nil
	published   float64    // the seconds that someone else recorded for a proof, or 0
	unproven    bool       // that run was cut off
	threads     int
	limit       float64
}

// A lister gives a set's cases. If their files are absent, its error is an fs.ErrNotExist.
type lister func(*bench) ([]instance, error)

// A row of a table of cases maps headings to cells.
type row map[string]string

// number is NaN for an empty cell.
func (r row) number(heading string) float64 {
	x, err := strconv.ParseFloat(r[heading], 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// listed makes a case of each row of a table, whose path is relative to the repository.
// The case is run in the table's folder.
func listed(table string, read func(b *bench, r row, in *instance) error) lister {
	return func(b *bench) ([]instance, error) {
		path := filepath.Join(b.root, table)
		rows, err := testenv.ReadRows(path)
		cases := make([]instance, len(rows))
		for i, r := range rows {
			cases[i].folder = filepath.Dir(path)
			err = errors.Join(err, read(b, r, &cases[i]))
		}
		return cases, err
	}
}

func joined(first, second lister) lister {
	return func(b *bench) ([]instance, error) {
		head, headErr := first(b)
		tail, tailErr := second(b)
		return append(head, tail...), errors.Join(headErr, tailErr)
	}
}

func (b *bench) model(name string) string {
	return filepath.Join(b.root, "testdata", "models", name+".bilevel")
}

// marketLimits has the classes of market that are given longer than their set's limit.
var marketLimits = map[string]float64{"week": 120}

// markets lists the stored markets of some classes.
func markets(classes ...string) lister {
	return func(b *bench) ([]instance, error) {
		all, err := listed("testdata/markets/expected.tsv", marketCase)(b)
		return slices.DeleteFunc(all, func(in instance) bool { return !slices.Contains(classes, in.group) }), err
	}
}

func marketCase(b *bench, r row, in *instance) error {
	in.name, in.args = r["market"], []string{b.model(r["model"]), "--data", r["market"] + ".json"}
	in.group, _, _ = strings.Cut(in.name, "-")
	in.known, in.limit = exactly(models.Maximize, r.number("optimum")), marketLimits[in.group]
	if r["optimum"] == "" {
		in.known.solution, in.known.bound = r.number("best_known"), r.number("bound")
	}
	return nil
}

// generated draws a market of each class, which no method was tuned on.
func generated(classes ...string) lister {
	return func(b *bench) (cases []instance, err error) {
		for _, class := range classes {
			recipe, err := media.NewRecipe(class)
			if err != nil {
				return nil, err
			}
			name := fmt.Sprint(class, "-", b.seed)
			cases = append(cases, instance{
				name: name, group: name, folder: b.temp, args: []string{b.model(recipe.Model()), "--data", name + ".json"},
				setUp: [][]string{{"generate", class, "--seed", strconv.Itoa(b.seed), "--output", name + ".json"}}, limit: marketLimits[class],
			})
		}
		return cases, nil
	}
}

// fileCases check a market from each form of data, and export its relaxation in each format.
func fileCases(b *bench) (cases []instance, err error) {
	for _, days := range []string{"7", "70"} {
		add := func(name, command, data string, flags ...string) {
			cases = append(cases, instance{
				name: days + " days, " + name, group: days + " days, " + name, folder: b.temp,
				command: command, args: append([]string{b.model("mpatron"), "--data", data}, flags...),
				setUp: [][]string{{"generate", "week", "--days", days, "--seed", strconv.Itoa(b.seed), "--output", data}},
			})
		}
		add("check JSON", "check", days+".json")
		if days == "7" { // ten weeks have more cells than tables may
			add("check CSV", "check", days)
			add("check workbook", "check", days+".xlsx")
		}
		add("export LP", "export", days+".json", "--form", "relaxation", "--output", "relaxation.lp")
		add("export MPS", "export", days+".json", "--form", "relaxation", "--output", "relaxation.mps")
	}
	return cases, nil
}

// expectedCase reads a row with the command's arguments, and a value that is an optimum or only the best known.
func expectedCase(_ *bench, r row, in *instance) error {
	in.name, in.args = r["case"], strings.Fields(strings.ReplaceAll(r["arguments"], "{shared}", ".."))
	in.group, _, _ = strings.Cut(in.name, "/")
	in.known = r.bestKnown(r["kind"] == "optimum")
	if r["seconds"] != "" {
		in.limit = r.number("seconds")
	}
	return nil
}

func ladderCase(_ *bench, r row, in *instance) error {
	const publishedLimit, pricingGap = 3600, 1e-4 // as in the papers
	in.name, in.group, in.args = r["instance"], r["family"], strings.Fields(r["arguments"])
	in.known, in.published = r.bestKnown(r["proven"] == "yes"), r.number("published_seconds")
	if r["published_seconds"] == "" {
		in.published, in.unproven = publishedLimit, true
	}
	if strings.HasSuffix(in.group, "-pricing") {
		in.args, in.known.tolerance = append(in.args, "--gap", fmt.Sprint(pricingGap)), pricingGap
	}
	return nil
}

func (r row) bestKnown(isOptimum bool) *known {
	k := exactly(models.Minimize, r.number("value"))
	if r["sense"] == "max" {
		k.sense = models.Maximize
	}
	if !isOptimum {
		k.bound = math.NaN()
	}
	return k
}

func mibsCase(_ *bench, r row, in *instance) error {
	in.name, in.args = r["instance"], []string{r["mps"], "--aux", r["aux"]}
	in.known, in.published = exactly(models.Minimize, r.number("optimum")), r.number("mibs_seconds")
	return nil
}

func interdictionCase(b *bench, r row, in *instance) error {
	stem := filepath.Join(b.temp, r["instance"])
	in.name, in.args = r["instance"], []string{stem + ".mps"}
	in.known, in.published = exactly(models.Minimize, r.number("optimum")), r.number("mibs_seconds")
	text, err := os.ReadFile(filepath.Join(in.folder, in.name))
	if err != nil {
		return err
	}
	mps, aux, err := mibs.ConvertKnapsack(string(text))
	return errors.Join(err, os.WriteFile(stem+".mps", []byte(mps), 0o666), os.WriteFile(stem+".aux", []byte(aux), 0o666))
}

func knapsackPricingCase(b *bench, r row, in *instance) error {
	path := filepath.Join(b.temp, r["instance"])
	in.name, in.args = r["instance"], []string{b.model("knapsack-pricing"), "--data", path}
	in.known, in.published = exactly(models.Maximize, r.number("optimum")), r.number("published_seconds_fastest")
	var file struct {
		Problem struct {
			Weights, Capacity, Tolled json.RawMessage
			Values                    json.RawMessage `json:"base_values"`
		}
	}
	text, err := os.ReadFile(filepath.Join(in.folder, in.name))
	if err == nil {
		err = json.Unmarshal(text, &file)
	}
	p, items := file.Problem, "1"
	for item := 2; item <= int(r.number("items")); item++ {
		items += fmt.Sprint(",", item)
	}
	data := fmt.Appendf(nil, `{"Items": [%s], "Tolled": %s, "weight": %s, "worth": %s, "capacity": %s}`, items, p.Tolled, p.Weights, p.Values, p.Capacity)
	return errors.Join(err, os.WriteFile(path, data, 0o666))
}
