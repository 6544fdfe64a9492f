package program

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/mip/engine"
)

func highsDriver() Driver {
	return Driver{
		Name: "highs-cli", Command: "highs", Source: condaSource("highs"),
		Limits:  "on Ctrl-C it loses the MIP that it is working on",
		version: invocation{args: []string{"--version"}}, versionPattern: `HiGHS version (\d[\d.]*)`,
		invoke: invokeHighs, read: readHighs,
	}
}

func condaSource(name string) string { return "micromamba install -c conda-forge " + name }

func invokeHighs(j *job) invocation {
	options := fmt.Sprintf("mip_rel_gap = %g\nmip_abs_gap = %g\nthreads = %d\nrandom_seed = %d\n", j.Gap, engine.AbsoluteGap, engine.OnCores(j.Threads), j.Seed)
	if j.Strict {
		options += fmt.Sprintf("mip_%[1]s = %[2]s\nprimal_%[1]s = %[2]s\ndual_%[1]s = %[2]s\n", "feasibility_tolerance", strictTolerance)
	}
	if j.NodeLimit > 0 {
		options += fmt.Sprintf("mip_max_nodes = %d\n", j.NodeLimit)
	}
	call := invocation{
		args:  []string{modelFile, "--time_limit", j.timeLimit(), "--options_file", "o.txt", "--solution_file", "out.sol"},
		files: []file{{"o.txt", options}},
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
