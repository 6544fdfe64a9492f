package program

import (
	"errors"
	"math"
	"strings"

	"bilc/internal/mip/engine"
)

var xpressDriver = Driver{
	Name: "xpress", Command: "optimizer", Source: "install FICO Xpress 9.0 or later", Untried: true,
	oldest:  "9.0", // which brought timelimit
	version: invocation{args: []string{"m"}, stdin: "quit\n"}, versionPattern: `Xpress[^\n]*? v?(\d+\.\d[\d.]*)`,
	interruptible: true, needsInteger: true, dropsColumns: true, invoke: invokeXpress, read: readXpress,
}

// invokeXpress writes a Tcl script for the console, which asks for a problem's name unless it is given one.
func invokeXpress(j *job) invocation {
	script := j.fill("readprob "+modelFile, "timelimit=$seconds", "miprelstop=$gap", "mipabsstop=$absolute_gap",
		"miprelcutoff=0", "mipaddcutoff=0", // by default it passes over points that gain little
		"threads=$threads", "randomseed=$seed", "miptol=$strict", "feastol=$strict", "maxnode=$nodes", "readslxsol $start.slx")
	script = append(script, "mipoptimize", "if {$mipsols > 0} {writeslxsol -p -m out.slx}",
		`puts "RESULT $mipstatus $lpstatus $mipobjval $bestbound"`, "quit\n")
	return invocation{
		args: []string{"m"}, stdin: strings.Join(script, "\n"),
		files: []file{{"start.slx", "NAME start\n" + j.startText(" C %[2]s %[3]s\n") + "ENDATA\n"}},
	}
}

func readXpress(j *job) (answer, error) {
	result := strings.Fields(lastMatch(j.log, `RESULT (\d+ \d+ \S+ \S+)`))
	if len(result) == 0 {
		return answer{}, errors.New("the program gave no result")
	}
	a := answer{objective: parseNumber(result[2]), bound: parseNumber(result[3])}
	mipStatus, lpStatus := result[0], result[1]
	atRoot := mipStatus == "1" || mipStatus == "2"
	switch {
	case mipStatus == "6":
		a.status = engine.Optimal
	case mipStatus == "4": // stopped with a point, perhaps by the gap
		if a.objective-a.bound <= j.Gap*max(math.Abs(a.objective), math.Abs(a.bound))+engine.AbsoluteGap {
			a.status = engine.Optimal
		}
	case mipStatus == "3":
		return a, nil
	case mipStatus == "5", atRoot && lpStatus == "2":
		return answer{status: engine.Infeasible}, nil
	case mipStatus == "7", atRoot && lpStatus == "5":
		return answer{status: engine.NoOptimum}, nil
	case atRoot && (lpStatus == "1" || lpStatus == "4"): // stopped after the first LP, or during it
		return answer{bound: math.NaN()}, nil
	default:
		return a, unknownStatus("mipstatus " + mipStatus + ", lpstatus " + lpStatus)
	}
	lines, err := j.outputLines("out.slx")
	if err != nil {
		return a, err
	}
	var columns []string
	for _, line := range lines {
		if column, ok := strings.CutPrefix(strings.TrimSpace(line), "C "); ok {
			columns = append(columns, column)
		}
	}
	a.point, err = j.pointOf(namedValues(columns))
	return a, err
}
