package program

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/mip/engine"
	"bilc/internal/mip/highs"
)

var highsDriver = Driver{
	Name: "highs-cli", Command: "highs", Source: condaSource("highs"),
	Limits:  "on Ctrl-C it loses the MIP that it is working on",
	version: invocation{args: []string{"--version"}}, versionPattern: `HiGHS version (\d[\d.]*)`,
	invoke: invokeHighs, read: readHighs,
}

func condaSource(name string) string { return "micromamba install -c conda-forge " + name }

func invokeHighs(j *job) invocation {
	options := strings.Join(j.fill(
		"mip_rel_gap = $gap", "mip_abs_gap = $absolute_gap", fmt.Sprint("threads = ", engine.OnCores(j.Threads)), "random_seed = $seed",
		"mip_feasibility_tolerance = $strict", "primal_feasibility_tolerance = $strict", "dual_feasibility_tolerance = $strict",
		"mip_max_nodes = $nodes", fmt.Sprint("presolve_rule_off = ", highs.FaultyRules), "",
	), "\n")
	call := invocation{
		args:  []string{modelFile, "--time_limit", j.timeLimit(), "--options_file", "o.txt", "--solution_file", "out.sol"},
		files: []file{{"o.txt", options}},
	}
	if j.noPresolve {
		call.args = append(call.args, "--presolve", "off")
	}
	if j.Start != nil {
		objective, _ := j.objectiveAt(j.Start)
		call.args = append(call.args, "--read_solution_file", "start.sol")
		call.files = append(call.files, file{"start.sol", "=obj= " + number(objective) + "\n" + j.startText("%[2]s %[3]s\n")})
	}
	return call
}

func readHighs(j *job) (answer, error) {
	lines, err := j.outputLines("out.sol")
	if err != nil {
		return answer{}, err
	}
	if len(lines) < 2 || lines[0] != "Model status" {
		return answer{}, unknownStatus(lines[0])
	}
	a := answer{bound: j.loggedBound(`Dual bound +(\S+)`, 12)}
	switch lines[1] {
	case "Optimal":
		a.status = engine.Optimal
	case "Infeasible":
		return answer{status: engine.Infeasible}, nil
	case "Unbounded", "Primal infeasible or unbounded":
		return answer{status: engine.NoOptimum}, nil
	case "Time limit reached", "Solution limit reached", "Interrupted by user":
	default:
		return a, unknownStatus(lines[1])
	}
	heading := slices.Index(lines, "# Primal solution values")
	if heading < 0 || len(lines) < heading+4 || lines[heading+1] != "Feasible" {
		return a, nil
	}
	a.objective = parseNumber(strings.TrimPrefix(lines[heading+2], "Objective"))
	values := lines[heading+4:]
	if lines[heading+3] != "# Columns "+strconv.Itoa(len(j.Columns)) || len(values) < len(j.Columns) {
		return a, errors.New("the program's answer lacks some columns")
	}
	a.point, err = j.pointOf(namedValues(values[:len(j.Columns)]))
	return a, err
}
