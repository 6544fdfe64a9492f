package program

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/base/numeric"
	"bilc/internal/mip/engine"
	"bilc/models"
)

var cbcDriver = Driver{
	Name: "cbc", Command: "cbc", Source: condaSource("coin-or-cbc"),
	version: invocation{args: []string{"-quit"}}, versionPattern: `Version: (\d[\d.]*)`,
	interruptible: true, invoke: invokeCBC, read: readCBC,
}

// invokeCBC orders its arguments, which are commands.
func invokeCBC(j *job) invocation {
	const repeatable, mostThreads = 100, 99 // 100 + n asks for n threads and a repeatable search
	commands := j.fill(modelFile, "-timeMode elapsed", "-sec $seconds", "-ratioGap $gap", "-allowableGap $absolute_gap",
		"-increment "+number(numeric.Proof), // by default a better point is missed unless it gains 1e-5
		"-randomCbcSeed $seed", "-integerTolerance $strict", "-primalTolerance $strict", "-maxNodes $nodes", "-mipstart $start.txt")
	if j.Threads > 1 {
		commands = append(commands, "-threads", strconv.Itoa(repeatable+min(j.Threads, mostThreads)))
	}
	return invocation{
		args:  strings.Fields(strings.Join(commands, " ") + " -solve -solution out.sol -saveSolution out.bin"),
		files: []file{{"start.txt", j.startText("%d %s %s\n")}},
	}
}

func readCBC(j *job) (answer, error) {
	if strings.Contains(j.log, "No match for threads") {
		j.notice = "this build of cbc runs on one thread"
	}
	lines, err := j.outputLines("out.sol")
	if err != nil {
		return answer{}, err
	}
	if rejected := lastMatch(j.log, `read with ([1-9]\d*) errors`); rejected != "" {
		return answer{}, errors.New("the program could not read the model")
	}
	a := answer{bound: j.loggedBound(`Lower bound: +(\S+)`, 15) - numeric.LoggedBound/2}
	switch status, _, _ := strings.Cut(lines[0], " - objective value"); {
	case status == "Optimal":
		a.status, a.proven = engine.Optimal, true
	case status == "Optimal (within gap tolerance)":
		a.status = engine.Optimal
	case status == "Infeasible" && slices.ContainsFunc(j.Columns, gainsWithoutBound):
		return answer{status: engine.NoOptimum}, nil // CBC 2.10 says this of some unbounded models too
	case status == "Infeasible", status == "Integer infeasible":
		return answer{status: engine.Infeasible}, nil
	case status == "Unbounded":
		return answer{status: engine.NoOptimum}, nil
	case !strings.HasPrefix(status, "Stopped on") || strings.Contains(status, "difficulties"):
		return a, unknownStatus(status)
	case !j.integer || strings.Contains(status, "no integer solution"):
		return a, nil // the values are those of a relaxation
	}
	a.objective, a.point, err = readCBCValues(j)
	return a, err
}

func gainsWithoutBound(c models.Column) bool {
	return c.Cost > 0 && math.IsInf(c.Lower, -1) || c.Cost < 0 && math.IsInf(c.Upper, 1)
}

// readCBCValues reads the binary solution, since the text has only eight digits. After two int32 counts
// come float64s: the objective, the rows' activities and duals, and the columns' values and reduced costs.
func readCBCValues(j *job) (objective float64, point []float64, err error) {
	saved, err := j.output("out.bin")
	if err != nil {
		return 0, nil, err
	}
	if len(saved) != 8*(2+2*len(j.Rows)+2*len(j.Columns)) {
		return 0, nil, errors.New("the program's answer is for a model of another size")
	}
	at := func(k int) float64 { return math.Float64frombits(binary.NativeEndian.Uint64(saved[8*k:])) }
	point = make([]float64, len(j.Columns))
	for k := range point {
		point[k] = at(2 + 2*len(j.Rows) + k)
	}
	return at(1), point, nil
}
