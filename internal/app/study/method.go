package study

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// inProcess is the one solver whose processor time is bilc's own.
const inProcess = "highs"

func (e *experiment) readMethods(t table, names Names) {
	t.allow("algorithms", "solvers", "time-limit", "cpu-limit", "gap", "margin", "threads", "seed", "first")
	positive := func(x float64) bool { return x > 0 }
	m := method{
		timeLimit: t.number("time-limit", "a number of seconds above 0", positive),
		cpuLimit:  t.number("cpu-limit", "a number of seconds above 0", positive),
		gap:       t.number("gap", "a fraction from 0 to 1, such as 0.01", func(x float64) bool { return x >= 0 && x <= 1 }),
		margin:    t.number("margin", "a number, 0 or more", func(x float64) bool { return x >= 0 }),
		threads:   cmp.Or(t.whole("threads", 1), 1),
		seed:      t.whole("seed", 0),
		first:     t.whole("first", 1),
	}
	for _, m.algorithm = range t.choices("algorithms", names.Algorithms, "auto") {
		for _, m.solver = range t.choices("solvers", names.Solvers, "") {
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

func (t table) choices(key string, valid []string, standard string) []string {
	words := t.words(key)
	for i, word := range words {
		if words[i] = strings.ToLower(word); !slices.Contains(valid, words[i]) {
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
	return []option{
		{"algorithm", m.algorithm}, {"solver", m.solver},
		{"time-limit", unlessZero(m.timeLimit)}, {"cpu-limit", unlessZero(m.cpuLimit)},
		{"gap", unlessZero(m.gap)}, {"margin", unlessZero(m.margin)},
		{"threads", strconv.Itoa(m.threads)}, {"seed", unlessZero(float64(m.seed))},
	}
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
