package program

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"

	"bilc/internal/mip/engine"
)

var cplexDriver = Driver{
	Name: "cplex", Command: "cplex", Source: "install IBM ILOG CPLEX Optimization Studio", Untried: true,
	version: invocation{args: []string{"-c", "quit"}}, versionPattern: `Interactive Optimizer\D*(\d[\d.]*)`,
	interruptible: true, invoke: invokeCPLEX, read: readCPLEX,
}

func invokeCPLEX(j *job) invocation {
	solve := "optimize"
	if j.integer {
		solve = "mipopt"
	}
	start := xml.Header + "<CPLEXSolution version=\"1.2\">\n <header solutionName=\"start\"/>\n <variables>\n" +
		j.startText("  <variable index=\"%d\" name=\"%s\" value=\"%s\"/>\n") + " </variables>\n</CPLEXSolution>\n"
	return invocation{
		args: j.fill("-c", "read "+modelFile, "set timelimit $seconds", "set mip tolerances mipgap $gap", "set mip tolerances absmipgap $absolute_gap",
			"set threads $threads", "set randomseed $seed", "set mip tolerances integrality $strict", "set simplex tolerances feasibility $strict",
			"set mip limits nodes $nodes", "read $start.mst", solve, "write out.sol", "quit"),
		files: []file{{"start.mst", start}},
	}
}

type cplexSolution struct {
	Header struct {
		Objective string `xml:"objectiveValue,attr"`
		Status    string `xml:"solutionStatusValue,attr"`
	} `xml:"header"`
	Variables []struct {
		Name  string `xml:"name,attr"`
		Value string `xml:"value,attr"`
	} `xml:"variables>variable"`
}

func readCPLEX(j *job) (answer, error) {
	a := answer{bound: j.loggedBound(`Current MIP best bound = +(\S+)`, 11)}
	contents, missing := j.output("out.sol")
	if missing != nil {
		return readCPLEXLog(j, a, missing)
	}
	var solution cplexSolution
	if err := xml.Unmarshal(contents, &solution); err != nil {
		return a, fmt.Errorf("the program's answer can't be read: %w", err)
	}
	switch solution.Header.Status {
	case "1", "101":
		a.status, a.proven = engine.Optimal, true
	case "102": // within the gap
		a.status = engine.Optimal
	case "105", "107", "113": // the node limit, the time limit or Ctrl-C, with a point
	case "5", "115", "109", "111": // infeasible once unscaled, an error, or out of memory
		a.bound, a.doubtful = math.NaN(), true
		j.notice = "cplex ended with its status " + solution.Header.Status + ", which proves nothing, so bilc takes only its point"
	default:
		return readCPLEXLog(j, a, unknownStatus(solution.Header.Status))
	}
	values := make([]namedValue, len(solution.Variables))
	for k, v := range solution.Variables {
		values[k] = namedValue{v.Name, v.Value}
	}
	var err error
	a.objective = parseNumber(solution.Header.Objective)
	a.point, err = j.pointOf(values)
	return a, err
}

// readCPLEXLog finds why there is no point, in a line such as "MIP - Integer infeasible."
func readCPLEXLog(j *job, a answer, otherwise error) (answer, error) {
	reason := strings.ToLower(lastMatch(j.log, `(?m)^(?:MIP|Presolve|Barrier|\w+ simplex) - ([^:\n]*)`))
	switch {
	case strings.Contains(reason, "unscaled"): // "optimal with unscaled infeasibilities" is no verdict
		return a, otherwise
	case strings.Contains(reason, "time limit"), strings.Contains(reason, "node limit"), strings.Contains(reason, "aborted"):
		a.status = engine.Stopped
	case strings.Contains(reason, "unbounded"):
		a.status = engine.NoOptimum
	case strings.HasPrefix(reason, "infeasible"), strings.HasPrefix(reason, "integer infeasible"):
		a.status = engine.Infeasible
	default:
		return a, otherwise
	}
	return a, nil
}
