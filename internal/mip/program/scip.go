package program

import (
	"fmt"
	"strings"

	"bilc/internal/mip/engine"
)

func scipDriver() Driver {
	return Driver{
		Name: "scip", Command: "scip", Source: condaSource("scip"),
		Limits:  "it searches on one thread",
		version: invocation{args: []string{"--version"}}, versionPattern: `SCIP version (\d[\d.]*)`,
		interruptible: true, invoke: invokeSCIP, read: readSCIP,
	}
}

// invokeSCIP gives settings in a file: a wrong "set" command would strand the later ones in a submenu.
func invokeSCIP(j *job) invocation {
	const mostThreads = 64
	settings := fmt.Sprintf("limits/time = %s\nlimits/gap = %g\nlimits/absgap = %g\nlp/threads = %d\nrandomization/randomseedshift = %d\n",
		j.timeLimit(), j.Gap, engine.AbsoluteGap, min(j.Threads, mostThreads), j.Seed)
	if j.Strict {
		settings += "numerics/feastol = " + strictTolerance + "\n"
	}
	if j.NodeLimit > 0 {
		settings += fmt.Sprintf("limits/totalnodes = %d\n", j.NodeLimit)
	}
	call := invocation{args: []string{"-s", "p.set", "-c", "read " + modelFile}, files: []file{{"p.set", settings}}}
	if j.Start != nil {
		call.args = append(call.args, "-c", "read start.sol")
		call.files = append(call.files, file{"start.sol", j.startText("%[2]s %[3]s\n")})
	}
	call.args = append(call.args, "-c", "optimize", "-c", "write solution out.sol", "-c", "quit")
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
	a.point, err = j.pointOf(namedValues(lines[2:]))
	return a, err
}
