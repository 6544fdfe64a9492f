package program

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/mip/engine"
	"bilc/models"
)

func cbcDriver() Driver {
	return Driver{
		Name: "cbc", Command: "cbc", Source: condaSource("coin-or-cbc"),
		version: invocation{args: []string{"-quit"}}, versionPattern: `Version: (\d[\d.]*)`,
		interruptible: true, invoke: invokeCBC, read: readCBC,
	}
}

// invokeCBC orders its arguments, which are commands.
func invokeCBC(j *job) invocation {
	call := invocation{args: []string{
		modelFile, "-timeMode", "elapsed", "-sec", j.timeLimit(),
		"-ratioGap", number(j.Gap), "-allowableGap", number(engine.AbsoluteGap),
		"-increment", "1e-7", // by default a better point is missed unless it gains 1e-5
	}}
	if j.Threads > 1 {
		const repeatable, mostThreads = 100, 99 // 100 + n asks for n threads and a repeatable search
		call.args = append(call.args, "-threads", strconv.Itoa(repeatable+min(j.Threads, mostThreads)))
	}
	if j.Seed != 0 { // 0 would mean the time of day
		call.args = append(call.args, "-randomCbcSeed", strconv.Itoa(j.Seed))
	}
	if j.Strict {
		call.args = append(call.args, "-integerTolerance", strictTolerance, "-primalTolerance", strictTolerance)
	}
	if j.NodeLimit > 0 {
		call.args = append(call.args, "-maxNodes", strconv.Itoa(j.NodeLimit))
	}
	if j.Start != nil {
		call.args = append(call.args, "-mipstart", "start.txt")
		call.files = []file{{"start.txt", j.startText("%d %s %s\n")}}
	}
	call.args = append(call.args, "-solve", "-solution", "out.sol", "-saveSolution", "out.bin")
	return call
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
	const rounding = 0.0005 // the log has three decimals
	a := answer{bound: j.loggedBound(`Lower bound: +(\S+)`, 15) - rounding}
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
