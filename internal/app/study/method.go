package study

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// inProcess is the one solver whose processor time is bilc's own.
const inProcess = "highs"

// A solveTable is a plan's [[solve]].
type solveTable struct {
	Algorithms  words    `toml:"algorithms"`
	Solvers     words    `toml:"solvers"`
	TimeLimit   duration `toml:"time-limit"`
	CPULimit    duration `toml:"cpu-limit"`
	Gap         fraction `toml:"gap"`
	Margin      amount   `toml:"margin"`
	Pessimistic bool     `toml:"pessimistic"`
	Threads     ordinal  `toml:"threads"`
	Seed        count    `toml:"seed"`
	First       ordinal  `toml:"first"`
}

func (e *experiment) readMethods(t table, names Names) {
	s := solveTable{Threads: 1}
	t.decode(&s)
	m := method{
		timeLimit: float64(s.TimeLimit), cpuLimit: float64(s.CPULimit), gap: float64(s.Gap), margin: float64(s.Margin),
		threads: int(s.Threads), seed: int(s.Seed), first: int(s.First), pessimistic: s.Pessimistic,
	}
	for _, m.algorithm = range t.choices("algorithms", s.Algorithms, names.Algorithms, "auto") {
		for _, m.solver = range t.choices("solvers", s.Solvers, names.Solvers, "") {
			if m.cpuLimit > 0 && cmp.Or(m.solver, inProcess) != inProcess {
				t.fault("cpu-limit", "cpu-limit can't count the time of the program %s: use time-limit", m.solver)
			}
			if slices.ContainsFunc(e.methods, func(other method) bool { return slices.Equal(other.flags(), m.flags()) }) {
				t.fault("algorithms", "the plan already solves with %s in this way", m.algorithm)
			}
			e.methods = append(e.methods, m)
		}
	}
}

func (t table) choices(key string, words, valid []string, standard string) []string {
	for i, word := range words {
		words[i] = strings.ToLower(word)
		if !slices.Contains(valid, words[i]) {
			t.fault(key, "%s has %q: choose from %s", key, word, strings.Join(valid, ", "))
		}
	}
	if len(words) == 0 {
		return []string{standard}
	}
	return words
}

// An option is a flag of bilc solve. An empty value is the flag's default.
type option struct{ name, value string }

// options is part of a run's name in stored folders: a new option must be empty by default.
func (m method) options() []option {
	unlessZero := func(x float64) string {
		if x == 0 {
			return ""
		}
		return decimal(x)
	}
	pessimistic := ""
	if m.pessimistic {
		pessimistic = "true"
	}
	return []option{
		{"algorithm", m.algorithm}, {"solver", m.solver},
		{"time-limit", unlessZero(m.timeLimit)}, {"cpu-limit", unlessZero(m.cpuLimit)},
		{"gap", unlessZero(m.gap)}, {"margin", unlessZero(m.margin)},
		{"threads", strconv.Itoa(m.threads)}, {"seed", unlessZero(float64(m.seed))}, {"pessimistic", pessimistic},
	}
}

// asksAs reports whether two methods seek the same optimum.
func (m method) asksAs(other method) bool {
	return m.margin == other.margin && m.pessimistic == other.pessimistic
}

func (m method) flags() []string {
	var flags []string
	for _, o := range m.options() {
		if o.value != "" {
			flags = append(flags, "--"+o.name+"="+o.value)
		}
	}
	return flags
}

// labelMethods names each by its algorithm, and by what tells it from others with that algorithm.
func labelMethods(methods []method) {
	for i, m := range methods {
		words := []string{m.algorithm}
		for k, o := range m.options() {
			differs := func(other method) bool { return other.algorithm == m.algorithm && other.options()[k] != o }
			switch {
			case o.value == "":
			case o.name == "solver":
				words = append(words, "on "+o.value)
			case slices.ContainsFunc(methods, differs):
				words = append(words, o.name+"="+o.value)
			}
		}
		methods[i].label = strings.Join(words, " ")
	}
}
