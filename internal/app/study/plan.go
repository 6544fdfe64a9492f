// Package study runs a plan of solves into a folder, and sums them up.
//
// A plan is made of experiments. An experiment solves each of its instances, in each case of its
// sweeps, by each of its methods. A run is known by what it solves and how, so experiments share
// the runs that they have in common, and processes can split the runs with no coordination.
package study

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/format/solution"
	"bilc/lang"
	"bilc/models/media"
)

const (
	planFormat = 1
	maxRuns    = 200_000
)

// Names lists the algorithms and solvers that a plan may ask for.
type Names struct{ Algorithms, Solvers []string }

// A Plan is a plan's file, with those that it includes. Its models and data haven't been read.
type Plan struct {
	title, about string
	experiments  []*experiment
}

// An experiment is what one file asks for.
type experiment struct {
	table              table // for the places of faults
	name, title, about string
	model, aux         string
	base               variant
	instances          []instance
	sweeps             []sweep
	methods            []method
	track              []string
	// fix has the arguments of --fix, with paths resolved, and start that of --start.
	fix   []string
	start string
}

// An instance is a source of data: a path, a generator's seed, or else the model's own.
type instance struct {
	name, path string
	generated  bool
	seed       int64
}

// A method is a way to solve. Its zero numbers are bilc solve's defaults.
type method struct {
	algorithm, solver                string
	timeLimit, cpuLimit, gap, margin float64
	threads, seed                    int

	pessimistic bool

	// fixed marks the method that solves with the plan's fix, to stand beside the others.
	fixed bool

	label string
	first int // it takes only so many instances, if not 0
}

// ReadPlan reports every fault that it can see without reading a model.
func ReadPlan(path string, names Names) (*Plan, error) {
	r := planReader{names: names}
	top, err := readTable(path, &r.faults)
	if err != nil {
		return nil, err
	}
	return r.plan(top)
}

type planReader struct {
	names       Names
	faults      lang.Diagnostics
	files       []os.FileInfo
	experiments []*experiment
}

func (r *planReader) plan(top table) (*Plan, error) {
	heading := r.read(top)
	runs := 0.0
	for _, e := range r.experiments {
		runs += e.size()
		if runs > maxRuns {
			e.table.fault("", "the plan has %.0f runs or more, and the limit is %d: split it", runs, maxRuns)
			break
		}
	}
	if len(r.faults) > 0 {
		return nil, r.faults.Sorted()
	}
	return &Plan{string(heading.Title), string(heading.About), r.experiments}, nil
}

func (e *experiment) size() float64 {
	runs := 0.0
	for _, m := range e.methods {
		runs += float64(m.takes(len(e.instances)))
	}
	for _, s := range e.sweeps {
		runs *= float64(len(s.values))
	}
	return runs
}

func (m method) takes(instances int) int { return min(instances, cmp.Or(m.first, instances)) }

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// A planFile is the top level of a plan's file, but for its tables.
type planFile struct {
	Format  ordinal `toml:"format"`
	Title   word    `toml:"title"`
	About   word    `toml:"about"`
	Include words   `toml:"include"`
	Model   word    `toml:"model"`
	Aux     word    `toml:"aux"`
	Data    words   `toml:"data"`
	With    words   `toml:"with"`
	Set     words   `toml:"set"`
	Track   words   `toml:"track"`
	Fix     words   `toml:"fix"`
	Start   word    `toml:"start"`
}

func (r *planReader) read(t table) (file planFile) {
	t.decodeKey("format", &file.Format)
	if file.Format > planFormat {
		t.fault("format", "this plan has format %d, and needs a later release of bilc", file.Format)
		return file
	}
	t.decode(&file, "generate", "sweep", "solve")
	file.Title = cmp.Or(file.Title, word(stem(t.source.File)))
	if t.has("include") {
		r.include(t, file.Include)
	} else {
		r.experiments = append(r.experiments, r.experiment(t, file))
	}
	return file
}

func (r *planReader) include(t table, names words) {
	for key := range t.values {
		if !slices.Contains([]string{"format", "title", "about", "include"}, key) {
			t.fault(key, "a plan with include has only format, title and about besides: put %s in a plan that it includes", key)
		}
	}
	for _, file := range t.paths("include", names) {
		info, err := os.Stat(file.path)
		if err != nil {
			continue // paths has said so
		}
		if slices.ContainsFunc(r.files, func(seen os.FileInfo) bool { return os.SameFile(seen, info) }) {
			t.fault("include", "%s is included twice, or includes itself", file.name)
			continue
		}
		r.files = append(r.files, info)
		if included, err := readTable(file.path, &r.faults); err != nil {
			r.faults = append(r.faults, explain(err, t.at("include"), "included here")...)
		} else {
			r.read(included)
		}
	}
}

func (r *planReader) experiment(t table, file planFile) *experiment {
	name := stem(t.source.File)
	e := &experiment{table: t, name: name, title: string(file.Title), about: string(file.About), track: t.distinct("track", file.Track)}
	for n := 2; slices.ContainsFunc(r.experiments, func(other *experiment) bool { return other.name == e.name }); n++ {
		e.name = name + "-" + strconv.Itoa(n)
	}
	if t.has("model") {
		e.model = t.path("model", string(file.Model))
	} else {
		t.fault("", `the plan names no model: start it with a line such as model = "mpatron.bilevel"`)
	}
	if t.has("aux") {
		e.aux = t.path("aux", string(file.Aux))
	}
	for _, scenario := range t.paths("with", file.With) {
		e.base.with = append(e.base.with, scenario.path)
	}
	e.base.set = file.Set
	e.readInstances(file.Data)
	for _, s := range t.tables("sweep") {
		e.readSweep(s)
	}
	if e.instances[0].generated && e.base.class == "" && !e.sweepsOver("generate", "class") {
		t.fault("generate", `[generate] names no class: add a line such as class = "base"`)
	}
	solves := t.tables("solve")
	if len(solves) == 0 {
		solves = []table{{source: t.source, name: "solve", faults: t.faults}}
	}
	for _, s := range solves {
		e.readMethods(s, r.names)
	}
	labelMethods(e.methods)
	e.readCards(file)
	return e
}

// readCards adds a method for the fixed card, which is the first but for its margin: a card earns what it earns.
func (e *experiment) readCards(file planFile) {
	t := e.table
	if t.has("start") {
		e.start = t.path("start", string(file.Start))
	}
	for _, argument := range file.Fix {
		if !solution.IsEntry(t.resolve(argument)) || !strings.Contains(argument, "=") {
			argument = t.path("fix", argument)
		}
		e.fix = append(e.fix, argument)
	}
	if e.fix != nil {
		card := e.methods[0]
		card.fixed, card.margin, card.label = true, 0, "fixed card"
		e.methods = append(e.methods, card)
	}
}

// cardFiles lists the files among fix and start.
func (e *experiment) cardFiles() []string {
	return slices.DeleteFunc(append(slices.Clone(e.fix), e.start), func(argument string) bool { return argument == "" || solution.IsEntry(argument) })
}

// readInstances leaves at least one.
func (e *experiment) readInstances(data words) {
	t := e.table
	for _, file := range t.paths("data", data) {
		e.instances = append(e.instances, instance{name: file.name, path: file.path})
	}
	if generators := t.tables("generate"); len(generators) > 0 {
		if t.has("data") || len(generators) > 1 {
			t.fault("generate", "a plan has data or one [generate] table: put the other in a plan of its own, and include both")
		}
		e.readGenerator(generators[0])
	}
	if len(e.instances) == 0 {
		e.instances = []instance{{name: stem(e.model)}}
	}
}

func settingNames() []string {
	names := []string{"class"}
	for _, s := range media.Settings() {
		names = append(names, s.Name)
	}
	return names
}

func (e *experiment) readGenerator(t table) {
	var generate struct {
		Seeds words `toml:"seeds"`
	}
	t.decode(&generate, settingNames()...)
	for _, key := range settingNames() {
		if t.has(key) {
			var value word
			t.decodeKey(key, &value)
			e.base.generate(setting{key, string(value), t.at(key)})
		}
	}
	e.instances = nil
	for _, seed := range readSeeds(t, generate.Seeds) {
		e.instances = append(e.instances, instance{name: "seed " + strconv.FormatInt(seed, 10), generated: true, seed: seed})
	}
}

// readSeeds gives seed 1 where there is no other.
func readSeeds(t table, ranges words) []int64 {
	var n int64
	if t.has("seeds") && t.meta.PrimitiveDecode(t.values["seeds"], &n) == nil && n != 1 {
		t.fault("seeds", `seeds = %d could mean two things: write "1-%[1]d" for that many markets, or [%[1]d] for that one`, n)
	}
	var seeds []int64
	for _, word := range ranges {
		from, to, isRange := strings.Cut(word, "-")
		if !isRange {
			to = from
		}
		first, err1 := strconv.ParseInt(strings.TrimSpace(from), 10, 64)
		last, err2 := strconv.ParseInt(strings.TrimSpace(to), 10, 64)
		if err1 != nil || err2 != nil || last < first || last-first >= int64(maxRuns-len(seeds)) {
			t.fault("seeds", `seeds takes whole numbers and rising ranges such as "1-10", up to %d in all, not %q`, maxRuns, word)
			continue
		}
		for i := range last - first + 1 {
			seeds = append(seeds, first+i)
		}
	}
	if len(slices.Compact(slices.Sorted(slices.Values(seeds)))) < len(seeds) {
		t.fault("seeds", "a seed is listed twice")
	}
	if len(seeds) == 0 {
		return []int64{1}
	}
	return seeds
}
