package program

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"bilc/internal/mip/engine"
)

var glpkDriver = Driver{
	Name: "glpk", Command: "glpsol", Source: condaSource("glpk"),
	Limits:  "it has one thread and no seed, counts time in whole seconds, and on Ctrl-C loses the MIP that it is working on",
	version: invocation{args: []string{"--version"}}, versionPattern: `LP/MIP Solver,? v?(\d[\d.]*)`,
	invoke: invokeGLPK, read: readGLPK,
}

func invokeGLPK(j *job) invocation {
	call := invocation{args: []string{
		"--freemps", modelFile, "--tmlim", strconv.Itoa(max(int(j.seconds+0.1), 1)), "--mipgap", number(j.Gap), "-w", "out.sol",
	}}
	if j.Start != nil {
		// With its MIP presolver on, GLPK 5.0 mixes up the start's columns and calls wrong points optimal.
		call.args = append(call.args, "--nointopt", "--use", "start.sol")
		call.files = []file{{"start.sol", glpkStart(j)}}
	}
	return call
}

func glpkStart(j *job) string {
	var text strings.Builder
	objective, _ := j.objectiveAt(j.Start)
	fmt.Fprintf(&text, "s mip %d %d f %s\n", len(j.Rows), len(j.Columns), number(objective))
	for i, r := range j.Rows {
		activity, _ := activityOf(r, j.Start)
		fmt.Fprintf(&text, "i %d %s\n", i+1, number(activity))
	}
	for k, value := range j.Start {
		fmt.Fprintf(&text, "j %d %s\n", k+1, number(value))
	}
	return text.String() + "e o f\n"
}

// readGLPK reads "s mip ROWS COLUMNS STATUS OBJECTIVE" and lines "j COLUMN VALUE", or for an LP
// "s bas ROWS COLUMNS PRIMAL DUAL OBJECTIVE" and lines "j COLUMN BASIS VALUE DUAL".
func readGLPK(j *job) (answer, error) {
	lines, err := j.outputLines("out.sol")
	if err != nil {
		return answer{}, err
	}
	var summary []string
	var point []float64
	for _, line := range lines {
		switch fields := strings.Fields(line); {
		case len(fields) >= 6 && fields[0] == "s":
			summary = fields[4:]
		case len(fields) == 3 && fields[0] == "j":
			point = append(point, parseNumber(fields[2]))
		case len(fields) == 5 && fields[0] == "j":
			point = append(point, parseNumber(fields[3]))
		}
	}
	if summary == nil || len(point) != len(j.Columns) {
		return answer{}, errors.New("the program's answer is incomplete")
	}
	a := answer{bound: j.loggedBound(`(?m)^\+ *\d+: .* >= +(\S+)`, 10), objective: parseNumber(summary[len(summary)-1])}
	status := strings.Join(summary[:len(summary)-1], "")
	if status[0] == 'o' || status[0] == 'f' {
		a.point = point
	}
	switch logged := func(words string) bool { return strings.Contains(j.log, words) }; {
	case status == "o" || status == "ff":
		a.status, a.proven = engine.Optimal, true
	case status[0] == 'n' || logged("HAS NO PRIMAL FEASIBLE SOLUTION") || logged("HAS NO FEASIBLE SOLUTION"):
		a.status = engine.Infeasible
	case logged("HAS UNBOUNDED") || logged("HAS NO DUAL FEASIBLE SOLUTION"):
		a.status = engine.NoOptimum
	case logged("RELATIVE MIP GAP TOLERANCE REACHED"):
		a.status = engine.Optimal
	case !logged("TIME LIMIT EXCEEDED"):
		return a, unknownStatus(status)
	}
	return a, nil
}
