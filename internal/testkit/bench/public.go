package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"bilc/internal/base/measure"
	"bilc/internal/format/mibs"
	"bilc/internal/render/markdown"
	"bilc/models"
)

const publicLimit = 60 // seconds

// A trial is a public instance, with the time that someone else recorded for it.
type trial struct {
	instance
	recorded float64
	outcome
}

// A tally sums up some trials.
type tally struct {
	n, proven, faster int
	ours, recorded    measure.Sample
}

func count(trials []trial) tally {
	t := tally{n: len(trials)}
	for _, one := range trials {
		t.ours, t.recorded = append(t.ours, one.Seconds), append(t.recorded, one.recorded)
		if one.proven() {
			t.proven++
			if one.Seconds < one.recorded {
				t.faster++
			}
		}
	}
	return t
}

// lead is the ratio of the total times.
func (t tally) lead() float64 { return t.recorded.Sum() / t.ours.Sum() }

func (t tally) totals() string {
	return fmt.Sprintf("%d of %d proven, in %s s against %s s", t.proven, t.n, figure(t.ours.Sum()), figure(t.recorded.Sum()))
}

// runTrials solves each on one thread, and prints their table.
func (b *bench) runTrials(ctx context.Context, trials []trial, rival string) (tally, error) {
	limit := pick(b, 5.0, publicLimit)
	err := b.sideBySide(ctx, len(trials), func(i int) {
		trials[i].outcome = b.solve(ctx, trials[i].instance, method{threads: 1, limit: limit})
	})
	if err != nil {
		return tally{}, err
	}
	table := markdown.Table{Labels: 2, Header: []string{
		"Instance", "method", "objective", "bilc, s", "MB", "gap", splitHeading, rival + ", s", rival + " / bilc",
	}}
	for _, t := range trials {
		table.Add(t.name, t.Stats.Algorithm, t.objective(), t.time(), megabytes(t.Usage), t.gap(), t.split(),
			fmt.Sprint(t.recorded), speedup{wall: t.recorded / t.Seconds, void: !t.proven()}.String())
	}
	total := count(trials)
	fmt.Fprintln(b.out, &table)
	b.say("On one thread, cut off at %g s: %s.", limit, total.totals())
	return total, nil
}

// thin keeps every third row in the short setting.
func (b *bench) thin(rows []row) []row {
	var kept []row
	for i := 0; i < len(rows); i += pick(b, 3, 1) {
		kept = append(kept, rows[i])
	}
	return kept
}

// keep writes a file into the temporary folder.
func (b *bench) keep(name string, contents []byte) (string, error) {
	path := filepath.Join(b.temp, name)
	return path, os.WriteFile(path, contents, 0o666)
}

// A converter turns a published file into the arguments that load it.
type converter func(name string, published []byte) ([]string, error)

func (b *bench) convertedTrials(set, recorded string, sense models.Sense, convert converter) ([]trial, error) {
	folder, rows, err := b.public(set)
	if err != nil {
		return nil, err
	}
	var trials []trial
	for _, r := range b.thin(rows) {
		published, err := os.ReadFile(filepath.Join(folder, r["instance"]))
		if err != nil {
			return nil, err
		}
		name := strings.TrimSuffix(r["instance"], filepath.Ext(r["instance"]))
		args, err := convert(name, published)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", r["instance"], err)
		}
		in := instance{name, args, exactly(sense, r.number("optimum"))}
		trials = append(trials, trial{instance: in, recorded: r.number(recorded)})
	}
	return trials, nil
}

func (b *bench) knapsackPricing(ctx context.Context) error {
	trials, err := b.convertedTrials("knapsack-pricing", "published_seconds_fastest", models.Maximize, b.convertKnapsackPricing)
	if err != nil {
		return err
	}
	b.say("The instances of Bui, Carvalho and Neto. The published times are the fastest of their runs, with Gurobi on another machine.")
	total, err := b.runTrials(ctx, trials, "published")
	b.targets = append(b.targets, target{
		work: "knapsack pricing", must: "each proven in 60 s", aim: "each faster than published",
		measured: fmt.Sprintf("%d of %d proven, %d faster", total.proven, total.n, total.faster),
		mustMet:  total.proven == total.n, aimMet: total.faster == total.n,
	})
	return err
}

func (b *bench) convertKnapsackPricing(name string, text []byte) ([]string, error) {
	var published struct {
		Problem struct {
			Weights  []float64
			Values   []float64 `json:"base_values"`
			Capacity float64
			Tolled   []int
		}
	}
	if err := json.Unmarshal(text, &published); err != nil {
		return nil, err
	}
	p := published.Problem
	items := make([]int, len(p.Weights))
	for i := range items {
		items[i] = i + 1
	}
	data, err := json.Marshal(struct {
		Items, Tolled []int
		Weight        []float64 `json:"weight"`
		Worth         []float64 `json:"worth"`
		Capacity      float64   `json:"capacity"`
	}{items, p.Tolled, p.Weights, p.Values, p.Capacity})
	if err != nil {
		return nil, err
	}
	path, err := b.keep(name+".json", data)
	return []string{b.model("knapsack-pricing"), "--data", path}, err
}

func (b *bench) convertInterdiction(name string, text []byte) ([]string, error) {
	mps, aux, err := mibs.ConvertKnapsack(string(text))
	if err != nil {
		return nil, err
	}
	mpsPath, mpsErr := b.keep(name+".mps", []byte(mps))
	auxPath, auxErr := b.keep(name+".aux", []byte(aux))
	return []string{mpsPath, "--aux", auxPath}, errors.Join(mpsErr, auxErr)
}

const mibsCaveat = "MibS's times come from another run, on a shared machine: they are a guide, and not a like-for-like comparison."

func (b *bench) mibs(ctx context.Context) error {
	folder, rows, err := b.public("mibs")
	if err != nil {
		return err
	}
	var trials []trial
	for _, r := range b.thin(rows) {
		args := []string{filepath.Join(folder, r["mps"]), "--aux", filepath.Join(folder, r["aux"])}
		in := instance{r["instance"], args, exactly(models.Minimize, r.number("optimum"))}
		trials = append(trials, trial{instance: in, recorded: r.number("mibs_seconds")})
	}
	return b.againstMibS(ctx, "MibS's instances", trials, 1)
}

func (b *bench) interdiction(ctx context.Context) error {
	trials, err := b.convertedTrials("interdiction", "mibs_seconds", models.Minimize, b.convertInterdiction)
	if err != nil {
		return err
	}
	return b.againstMibS(ctx, "knapsack interdiction", trials, 10)
}

func (b *bench) againstMibS(ctx context.Context, work string, trials []trial, aim float64) error {
	b.say(mibsCaveat)
	total, err := b.runTrials(ctx, trials, "MibS")
	b.targets = append(b.targets, target{
		work: work, must: "each proven in 60 s", aim: faster(aim) + " than MibS in all",
		measured: fmt.Sprintf("%s: %s times", total.totals(), figure(total.lead())),
		mustMet:  total.proven == total.n, aimMet: total.lead() >= aim,
	})
	return err
}
