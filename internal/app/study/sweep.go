package study

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/lang"
	"bilc/models/media"
)

// A sweep gives one thing each of some values in turn.
type sweep struct {
	kind     string // the plan's key: generate, set, scale or with
	target   string
	values   []string
	baseline int
	table    table
}

// unchanged stands for no scenario in a sweep over scenarios.
const unchanged = "none"

func (s sweep) heading() string {
	switch s.kind {
	case "with":
		return "scenario"
	case "scale":
		return s.target + " factor"
	}
	return s.target
}

func (e *experiment) sweepsOver(kind, target string) bool {
	return slices.ContainsFunc(e.sweeps, func(s sweep) bool { return s.kind == kind && s.target == target })
}

// A sweepTable is a plan's [[sweep]].
type sweepTable struct {
	Generate word  `toml:"generate"`
	Set      word  `toml:"set"`
	Scale    word  `toml:"scale"`
	With     words `toml:"with"`
	Values   words `toml:"values"`
	Baseline word  `toml:"baseline"`
}

func (e *experiment) readSweep(t table) {
	var given sweepTable
	t.decode(&given)
	kinds := slices.DeleteFunc([]string{"generate", "set", "scale", "with"}, func(kind string) bool { return !t.has(kind) })
	if len(kinds) != 1 {
		t.fault("", `a sweep has one of the keys generate, set, scale and with, as in set = "budget"`)
		return
	}
	s := sweep{kind: kinds[0], table: t}
	if s.kind == "with" {
		s.values = t.distinct("with", given.With)
	} else {
		s.target, s.values = string(cmp.Or(given.Generate, given.Set, given.Scale)), t.distinct("values", given.Values)
	}
	s.check(e.instances[0].generated)
	if e.sweepsOver(s.kind, s.target) {
		t.fault(s.kind, "there is already a sweep over %s", s.heading())
	}
	if t.has("baseline") {
		s.baseline = slices.Index(s.values, string(given.Baseline))
		if s.baseline < 0 {
			t.fault("baseline", "the baseline must be one of the sweep's values")
		}
	}
	e.sweeps = append(e.sweeps, s)
}

func (s sweep) check(generated bool) {
	t := s.table
	switch {
	case s.kind == "with" && t.has("values"):
		t.fault("values", `a sweep over scenarios lists them itself, as in with = ["none", "boom.json"]`)
	case s.kind != "with" && !t.has("values"):
		t.fault("", "the sweep has no values: add a line such as values = [1, 2, 3]")
	case s.kind == "generate" && !generated:
		t.fault("generate", "the plan has no [generate] table")
	case s.kind == "generate" && !slices.Contains(settingNames(), s.target):
		t.fault("generate", "the generator has no setting %q: choose from %s", s.target, strings.Join(settingNames(), ", "))
	}
	for _, value := range s.values {
		if s.kind == "with" && value != unchanged {
			t.path("with", value)
		}
		if factor, err := strconv.ParseFloat(value, 64); s.kind == "scale" && (err != nil || !numeric.IsFinite(factor)) {
			t.fault("values", "a scale's values are factors, such as 1.1, not %q", value)
		}
	}
}

// A variant is one case of an experiment: what is done to each instance's data.
type variant struct {
	values []int // an index for each sweep

	class     string
	classAt   lang.Span
	settings  []setting
	with, set []string
	scales    []scale
}

// A setting is one of the generator's.
type setting struct {
	name, value string
	at          lang.Span
}

// A scale multiplies all of a parameter's data.
type scale struct {
	name   string
	factor float64
	at     lang.Span
}

func (v *variant) generate(s setting) {
	if s.name == "class" {
		v.class, v.classAt = s.value, s.at
	} else {
		v.settings = append(slices.Clip(v.settings), s)
	}
}

// variants is every combination of the sweeps' values. The last sweep varies fastest.
func (e *experiment) variants() []variant {
	variants := []variant{e.base}
	for _, s := range e.sweeps {
		var next []variant
		at := s.table.at("values")
		for _, v := range variants {
			for i := range s.values {
				next = append(next, s.apply(v, i, at))
			}
		}
		variants = next
	}
	return variants
}

func (s sweep) apply(v variant, i int, at lang.Span) variant {
	v.values = append(slices.Clip(v.values), i)
	switch value := s.values[i]; {
	case s.kind == "generate":
		v.generate(setting{s.target, value, at})
	case s.kind == "set":
		v.set = append(slices.Clip(v.set), s.target+"="+value)
	case s.kind == "scale":
		factor, _ := strconv.ParseFloat(value, 64) // checked on reading
		v.scales = append(slices.Clip(v.scales), scale{s.target, factor, s.table.at("scale")})
	case value != unchanged:
		v.with = append(slices.Clip(v.with), s.table.resolve(value))
	}
	return v
}

func (v variant) recipe() (*media.Recipe, lang.Diagnostics) {
	recipe, err := media.NewRecipe(v.class)
	if err != nil {
		return nil, lang.Diagnostics{lang.Errorf(v.classAt, "%v", err)}
	}
	var faults lang.Diagnostics
	for _, s := range v.settings {
		if err := recipe.Set(s.name, s.value); err != nil {
			faults = append(faults, lang.Errorf(s.at, "%v", err))
		}
	}
	return recipe, faults
}

// valuesOf spells a case's value in each sweep.
func (e *experiment) valuesOf(v variant) []string {
	values := make([]string, len(e.sweeps))
	for i, s := range e.sweeps {
		values[i] = s.values[v.values[i]]
	}
	return values
}

// baseline is the index, among the variants, of the one that the others are compared with.
func (e *experiment) baseline() int {
	index := 0
	for _, s := range e.sweeps {
		index = index*len(s.values) + s.baseline
	}
	return index
}
