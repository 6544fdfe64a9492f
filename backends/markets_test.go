package backends_test

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"bilc/backends"
	"bilc/internal/app/export"
	"bilc/internal/driver"
	"bilc/internal/format/mipfile"
	"bilc/internal/load"
	"bilc/internal/testkit/brute"
	"bilc/internal/testkit/testenv"
	"bilc/models"
)

type knownModel struct {
	name    string
	program *models.Bilevel
	optimum float64
}

// pricingModels are the worked example, three markets and every pricing case that has an optimum.
func pricingModels(t *testing.T) []knownModel {
	path := func(name string) string { return testenv.Root(t, "testdata/"+name) }
	open := func(model string, data ...string) *models.Bilevel {
		return must(load.Open(t.Context(), load.Request{Path: path(model + ".bilevel"), Data: data})).Program
	}
	known := []knownModel{{"mpatron", open("models/mpatron"), 80}}
	for _, row := range testenv.Rows(t, path("markets/expected.tsv")) {
		if name := row["market"]; strings.HasPrefix(name, "tiny") || name == "base-1" {
			known = append(known, knownModel{name, open("models/mpatron", path("markets/"+name+".json")), parse(row["optimum"])})
		}
	}
	for _, row := range testenv.Rows(t, path("cases/expected.tsv")) {
		if row["needs"] == "pricing" && row["status"] == "optimal" {
			known = append(known, knownModel{row["case"], open("cases/" + row["case"]), parse(row["objective"])})
		}
	}
	return known
}

func TestExactFilesHaveTheBilevelOptimum(t *testing.T) {
	known, options := pricingModels(t), driver.Options{Solver: testenv.Solver(t)}
	forEachReader(t, func(t *testing.T, r reader, format mipfile.Format) {
		for _, model := range known {
			t.Run(model.name, func(t *testing.T) {
				path := filepath.Join(t.TempDir(), "exact"+string(format))
				must(export.Write(t.Context(), model.program, export.Request{Form: export.Exact, Path: path, Search: options}))
				r.checkFile(t, path, model.program.Leader.Sense, model.optimum)
			})
		}
	})
}

func TestExactIsRightOrRefusedInEveryClass(t *testing.T) {
	solver := testenv.Solver(t)
	for name, draw := range map[string]func(int) *models.Bilevel{
		"linking": brute.Linking, "interdiction": brute.Interdiction, "lp-follower": brute.LPFollower, "tolls": brute.Tolls, "mixed": brute.Mixed,
	} {
		for seed := range 30 {
			b := draw(seed)
			mip, err := driver.Exact(t.Context(), b, driver.Options{Solver: solver, Threads: 1})
			if _, refused := errors.AsType[*models.Refusal](err); refused {
				continue
			}
			got, want := solve(t, solver, must(mip, err)), brute.Solve(b)
			if optimal := want.Status == models.Optimal; optimal != (got.Status == backends.Optimal) || optimal && !near(got.Objective, want.Objective) {
				t.Errorf("%s, seed %d: got %+v, want %+v", name, seed, got, want)
			}
		}
	}
}

func TestFollowersFilesHaveTheirBestAnswers(t *testing.T) {
	known := pricingModels(t)
	forEachReader(t, func(t *testing.T, r reader, format mipfile.Format) {
		for _, name := range []string{"mpatron", "follower-maximises"} {
			b := known[slices.IndexFunc(known, func(m knownModel) bool { return m.name == name })].program
			best := must(driver.Solve(t.Context(), b, driver.Options{Solver: testenv.Solver(t)})).Point
			path := filepath.Join(t.TempDir(), "answer"+string(format))
			report := must(export.Write(t.Context(), b, export.Request{Form: export.Followers, Path: path, Fix: best}))
			for f, follower := range b.Followers {
				r.checkFile(t, report.Files[f].Path, follower.Sense, follower.Objective.Value(best))
			}
		}
	})
}
