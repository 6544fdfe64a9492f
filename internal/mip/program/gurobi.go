package program

import (
	"encoding/json"
	"fmt"
	"strings"

	"bilc/internal/mip/engine"
)

var gurobiDriver = Driver{
	Name: "gurobi", Command: "gurobi_cl", Source: "install Gurobi Optimizer 9.5 or later", Untried: true,
	oldest:  "9.5", // before it, a result in JSON lists only tagged columns
	version: invocation{args: []string{"--version"}}, versionPattern: `Gurobi Optimizer version (\d[\d.]*)`,
	interruptible: true, invoke: invokeGurobi, read: readGurobi,
}

func invokeGurobi(j *job) invocation {
	return invocation{
		args: j.fill("TimeLimit=$seconds", "MIPGap=$gap", "MIPGapAbs=$absolute_gap", "Threads=$threads", "Seed=$seed",
			"IntFeasTol=$strict", "FeasibilityTol=$strict", "NodeLimit=$nodes", "InputFile=$start.mst", "ResultFile=out.json", modelFile),
		files: []file{{"start.mst", j.startText("%[2]s %[3]s\n")}},
	}
}

// A gurobiNumber is a number's text, which older versions quote.
type gurobiNumber string

func (n *gurobiNumber) UnmarshalJSON(text []byte) error {
	*n = gurobiNumber(strings.Trim(string(text), `"`))
	return nil
}

func (n gurobiNumber) value() float64 { return parseNumber(string(n)) }

type gurobiResult struct {
	SolutionInfo struct{ Status, SolCount, ObjVal, ObjBound gurobiNumber }
	Vars         []struct {
		VarName string
		X       gurobiNumber
	}
}

func readGurobi(j *job) (answer, error) {
	contents, err := j.output("out.json")
	if err != nil {
		return answer{}, err
	}
	var result gurobiResult
	if err := json.Unmarshal(contents, &result); err != nil {
		return answer{}, fmt.Errorf("the program's answer can't be read: %w", err)
	}
	info := result.SolutionInfo
	a := answer{objective: info.ObjVal.value(), bound: info.ObjBound.value()}
	switch info.Status {
	case "2":
		a.status = engine.Optimal
	case "3":
		return answer{status: engine.Infeasible}, nil
	case "4", "5":
		return answer{status: engine.NoOptimum}, nil
	case "8", "9", "11": // the node limit, the time limit or Ctrl-C
		if !(info.SolCount.value() > 0) {
			return a, nil
		}
	default:
		return a, unknownStatus(string(info.Status))
	}
	values := make([]namedValue, len(result.Vars))
	for k, v := range result.Vars {
		values[k] = namedValue{v.VarName, string(v.X)}
	}
	a.point, err = j.pointOf(values)
	return a, err
}
