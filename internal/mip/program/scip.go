package program

import (
	"fmt"
	"strings"

	"bilc/internal/mip/engine"
)

var scipDriver = Driver{
	Name: "scip", Command: "scip", Source: condaSource("scip"),
	Limits:  "it searches on one thread",
	version: invocation{args: []string{"--version"}}, versionPattern: `SCIP version (\d[\d.]*)`,
	interruptible: true, invoke: invokeSCIP, read: readSCIP,
}

// invokeSCIP gives settings in a file: a wrong "set" command would strand the later ones in a submenu.
func invokeSCIP(j *job) invocation {
	const mostThreads = 64
	settings := j.fill("limits/time = $seconds", "limits/gap = $gap", "limits/absgap = $absolute_gap", fmt.Sprint("lp/threads = ", min(j.Threads, mostThreads)),
		"randomization/randomseedshift = $seed", "numerics/feastol = $strict", "limits/totalnodes = $nodes", "")
	if j.global { // SCIP 10's disjunctive cuts on SOS1 sets can cut off every solution
		settings = append(settings, "separating/disjunctive/freq = -1\n")
	}
	if j.global && j.NodeLimit > 0 { // local searches would take nearly all the time of a short solve
		settings = append(settings, "nlp/disable = TRUE\n")
	}
	if j.global && j.Lean {
		settings = append(settings, "presolving/maxrounds = 0\n")
	}
	call := invocation{
		args:  []string{"-s", "p.set"},
		files: []file{{"p.set", strings.Join(settings, "\n")}, {"start.sol", j.startText("%[2]s %[3]s\n")}},
	}
	for _, command := range j.fill("read "+modelFile, "read $start.sol", "optimize", "write solution out.sol", "quit") {
		call.args = append(call.args, "-c", command)
	}
	return call
}

func readSCIP(j *job) (answer, error) {
	lines, err := j.outputLines("out.sol")
	if err != nil {
		return answer{}, err
	}
	a := answer{bound: j.loggedBound(`Dual Bound +: +(\S+)`, 15)}
	switch status := strings.TrimPrefix(lines[0], "solution status: "); status {
	case "optimal solution found":
		a.status, a.proven = engine.Optimal, true
	case "gap limit reached":
		a.status = engine.Optimal
	case "infeasible":
		return answer{status: engine.Infeasible}, nil
	case "unbounded", "infeasible or unbounded":
		return answer{status: engine.NoOptimum}, nil
	case "time limit reached", "total node limit reached", "user interrupt":
	default:
		return a, unknownStatus(status)
	}
	if len(lines) < 2 || !strings.HasPrefix(lines[1], "objective value:") {
		return a, nil
	}
	a.objective = parseNumber(strings.TrimPrefix(lines[1], "objective value:"))
	a.point, err = j.pointOf(ownColumns(namedValues(lines[2:])))
	return a, err
}
