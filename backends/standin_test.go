package backends_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"bilc/backends"
	"bilc/models"
)

// TestMain puts stand-ins for CPLEX, Xpress and Gurobi on PATH. They take the commands and write the formats
// that the vendors document, and solve with HiGHS. To test a real program, set BILC_CPLEX or the like.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"cplex": cplexStandIn, "optimizer": xpressStandIn, "gurobi_cl": gurobiStandIn})
}

// faultVariable names the way in which a stand-in is to go wrong.
const faultVariable = "STAND_IN_FAULT"

type standIn struct {
	mip     *models.MIP
	options backends.Options
	seconds float64
	backends.Solution
}

// newStandIn has the commercial solvers' default gap, so that a driver that sets none is caught.
func newStandIn() *standIn { return &standIn{seconds: 1e6, options: backends.Options{Gap: 1e-4}} }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func save(path, text string) { must(0, os.WriteFile(path, []byte(text), 0o600)) }

func (s *standIn) column(name string) int {
	return slices.IndexFunc(s.mip.Columns, func(c models.Column) bool { return c.Name == name })
}

func (s *standIn) readMPS(path string) {
	s.mip = &models.MIP{}
	section, integer := "", false
	rows, kinds := map[string]int{}, map[string]string{}
	setSide := func(name string, side float64) {
		r := &s.mip.Rows[rows[name]]
		r.Lower = map[string]float64{"L": -inf, "G": side, "E": side}[kinds[name]]
		r.Upper = map[string]float64{"L": side, "G": inf, "E": side}[kinds[name]]
	}
	for line := range strings.Lines(string(must(os.ReadFile(path)))) {
		switch f := strings.Fields(line); {
		case line[0] != ' ':
			section = f[0]
		case section == "ROWS" && f[0] != "N":
			rows[f[1]], kinds[f[1]] = s.mip.AddRow(models.Row{}), f[0]
			setSide(f[1], 0)
		case section == "COLUMNS" && f[1] == "'MARKER'":
			integer = f[2] == "'INTORG'"
		case section == "COLUMNS":
			if n := len(s.mip.Columns); n == 0 || s.mip.Columns[n-1].Name != f[0] {
				s.mip.AddColumn(models.Column{Name: f[0], Integer: integer, Lower: -inf, Upper: inf})
			}
			j := len(s.mip.Columns) - 1
			if i, ok := rows[f[1]]; ok {
				s.mip.Rows[i].Terms = append(s.mip.Rows[i].Terms, models.Term{Var: j, Coef: parse(f[2])})
			} else {
				s.mip.Columns[j].Cost = parse(f[2])
			}
		case section == "RHS":
			setSide(f[1], parse(f[2]))
		case section == "BOUNDS" && len(f) == 4:
			c := &s.mip.Columns[s.column(f[2])]
			if f[0] != "UP" {
				c.Lower = parse(f[3])
			}
			if f[0] != "LO" {
				c.Upper = parse(f[3])
			}
		}
	}
}

// readStart takes a pattern whose groups are a name and a value.
func (s *standIn) readStart(path, pattern string) {
	s.options.Start = make([]float64, len(s.mip.Columns))
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(must(os.ReadFile(path))), -1) {
		s.options.Start[s.column(match[1])] = parse(match[2])
	}
}

func (s *standIn) solve(licenceError string) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, time.Duration(s.seconds*float64(time.Second)))
	defer cancel()
	s.Solution = must(must(backends.Open(context.Background(), "highs", nil)).Solve(ctx, s.mip, s.options))
	s.misbehave(licenceError)
	s.Bound = min(max(s.Bound, -1e100), 1e100)
}

func (s *standIn) misbehave(licenceError string) {
	switch fault, detail, _ := strings.Cut(os.Getenv(faultVariable), " "); fault {
	case "crash":
		fmt.Println("Segmentation fault")
		os.Exit(139)
	case "licence":
		fmt.Println(licenceError)
		os.Exit(0)
	case "wrong-point":
		s.Point[0] += 1000
	case "wrong-objective":
		s.Objective--
	case "wrong-bound":
		s.Bound += 5
		s.Status = backends.Stopped
	case "hang": // deaf to signals, and with a child that is too
		child := exec.Command("sleep", "600")
		must(0, child.Start())
		save(detail+".new", fmt.Sprint(os.Getpid(), child.Process.Pid))
		must(0, os.Rename(detail+".new", detail))
		time.Sleep(10 * time.Minute)
	}
}

// values has a line for each column, from a format that takes its name and its value.
func (s *standIn) values(format string) string {
	var text strings.Builder
	for j, value := range s.Point {
		fmt.Fprintf(&text, format, s.mip.Columns[j].Name, value)
	}
	return text.String()
}

func cplexStandIn() {
	fmt.Println("Welcome to IBM(R) ILOG(R) CPLEX(R) Interactive Optimizer 22.1.1.0")
	s, status := newStandIn(), 0
	for _, command := range os.Args[2:] {
		words := strings.Fields(command)
		switch last := words[len(words)-1]; strings.Join(words[:max(len(words)-1, 1)], " ") {
		case "read":
			if strings.HasSuffix(last, ".mst") {
				s.readStart(last, `<variable .*name="(\S+)" value="(\S+)"/>`)
			} else {
				s.readMPS(last)
			}
		case "set timelimit":
			s.seconds = parse(last)
		case "set mip tolerances mipgap":
			s.options.Gap = parse(last)
		case "set mip limits nodes":
			s.options.NodeLimit = int(parse(last))
		case "set mip tolerances absmipgap", "set threads", "set randomseed", "set mip tolerances integrality", "set simplex tolerances feasibility":
			parse(last)
		case "mipopt", "optimize":
			s.solve("CPLEX Error  1016: Community Edition. Problem size limits exceeded.")
			status = s.reportAsCPLEX(last == "mipopt")
			if code, ok := strings.CutPrefix(os.Getenv(faultVariable), "status "); ok && status != 0 {
				status = int(parse(code))
			}
		case "write":
			if status == 0 {
				fmt.Println("CPLEX Error  1217: No solution exists.\nNo file written.")
				continue
			}
			save(last, fmt.Sprintf(`<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header problemName="m.mps" objectiveValue="%v" solutionStatusValue="%d"/>
 <variables>
%s </variables>
</CPLEXSolution>`, s.Objective, status, s.values("  <variable name=%q value=\"%v\"/>\n")))
		case "quit":
		default:
			panic("no such command: " + command)
		}
	}
}

// reportAsCPLEX prints the log, and returns the status for the solution file, or 0 if there is to be none.
func (s *standIn) reportAsCPLEX(mip bool) int {
	if mip != slices.ContainsFunc(s.mip.Columns, func(c models.Column) bool { return c.Integer }) {
		panic("mipopt is for MIPs, and optimize for LPs")
	}
	if !mip {
		fmt.Println(map[backends.Status]string{backends.Optimal: "Dual simplex - Optimal:", backends.Infeasible: "Presolve - Infeasible.",
			backends.Unbounded: "Presolve - Unbounded or infeasible.", backends.Stopped: "Dual simplex - Time limit exceeded"}[s.Status])
		return map[backends.Status]int{backends.Optimal: 1}[s.Status]
	}
	switch {
	case s.Status == backends.Infeasible:
		fmt.Println("MIP - Integer infeasible.\nCurrent MIP best bound is infinite.")
		return 0
	case s.Status == backends.Unbounded:
		fmt.Println("MIP - Integer infeasible or unbounded.")
		return 0
	case s.Status == backends.Optimal && near(s.Bound, s.Objective):
		fmt.Printf("MIP - Integer optimal solution:  Objective = %17.10e\n", s.Objective)
		return 101
	}
	defer fmt.Printf("Current MIP best bound = %17.10e (gap is infinite)\n", s.Bound)
	switch {
	case s.Status == backends.Optimal:
		fmt.Printf("MIP - Integer optimal, tolerance (%g/1e-09):  Objective = %17.10e\n", s.options.Gap, s.Objective)
		return 102
	case s.Point != nil:
		fmt.Printf("MIP - Time limit exceeded, integer feasible:  Objective = %17.10e\n", s.Objective)
		return 107
	}
	fmt.Println("MIP - Time limit exceeded, no integer solution.")
	return 0
}

func xpressStandIn() {
	fmt.Println("FICO Xpress Solver 64bit v9.4.2 Jul 12 2024")
	s := newStandIn()
	for line := range strings.Lines(string(must(io.ReadAll(os.Stdin)))) {
		line = strings.TrimSpace(line)
		command, argument, _ := strings.Cut(strings.Replace(line, "=", " ", 1), " ")
		switch command {
		case "readprob":
			s.readMPS(argument)
			s.requireColumnsInRows()
		case "readslxsol":
			s.readStart(argument, `(?m)^ C (\S+) (\S+)`)
		case "timelimit":
			s.seconds = parse(argument)
		case "miprelstop":
			s.options.Gap = parse(argument)
		case "maxnode":
			s.options.NodeLimit = int(parse(argument))
		case "mipabsstop", "miprelcutoff", "mipaddcutoff", "threads", "randomseed", "miptol", "feastol":
			parse(argument)
		case "mipoptimize":
			s.solve("?120 Error: Problem has too many rows and columns. The maximum is 5000")
		case "if":
			if s.Point != nil && s.Status != backends.Unbounded {
				save("out.slx", "NAME m\n"+s.values(" C %s %v\n")+"ENDATA\n")
			}
		case "puts":
			statuses := map[backends.Status]string{backends.Optimal: "6 1", backends.Infeasible: "5 2", backends.Unbounded: "1 5", backends.Stopped: "4 1"}[s.Status]
			if s.Status == backends.Stopped && s.Point == nil {
				statuses = "3 1"
			}
			fmt.Println("[xpress m]", line, "\n[xpress m] RESULT", statuses, s.Objective, s.Bound)
		case "quit":
		default:
			panic("no such command: " + line)
		}
	}
}

// requireColumnsInRows stands for a reader that would drop any other column.
func (s *standIn) requireColumnsInRows() {
	inRow := make([]bool, len(s.mip.Columns))
	for _, r := range s.mip.Rows {
		for _, t := range r.Terms {
			inRow[t.Var] = true
		}
	}
	if j := slices.Index(inRow, false); j >= 0 {
		panic(s.mip.Columns[j].Name + " is in no row")
	}
}

func gurobiStandIn() {
	fmt.Println("Gurobi Optimizer version 11.0.3 build v11.0.3rc0 (linux64)")
	if os.Args[1] == "--version" {
		return
	}
	s, result := newStandIn(), ""
	s.readMPS(os.Args[len(os.Args)-1])
	for _, setting := range os.Args[1 : len(os.Args)-1] {
		switch name, value, _ := strings.Cut(setting, "="); name {
		case "TimeLimit":
			s.seconds = parse(value)
		case "MIPGap":
			s.options.Gap = parse(value)
		case "NodeLimit":
			s.options.NodeLimit = int(parse(value))
		case "MIPGapAbs", "Threads", "Seed", "IntFeasTol", "FeasibilityTol":
			parse(value)
		case "InputFile":
			s.readStart(value, `(?m)^(\S+) (\S+)`)
		case "ResultFile":
			result = value
		default:
			panic("no such parameter: " + name)
		}
	}
	s.solve("Error 10010: Model too large for size-limited license")
	status := map[backends.Status]int{backends.Optimal: 2, backends.Infeasible: 4, backends.Unbounded: 4, backends.Stopped: 9}[s.Status]
	variables := []json.RawMessage{}
	for j, value := range s.Point {
		if value != 0 {
			variables = append(variables, fmt.Appendf(nil, `{"VarName": %q, "X": %v}`, s.mip.Columns[j].Name, value))
		}
	}
	save(result, fmt.Sprintf(`{"SolutionInfo": {"Status": %d, "SolCount": %v, "ObjVal": "%v", "ObjBound": %v}, "Vars": %s}`,
		status, math.Min(float64(len(s.Point)), 1), s.Objective, s.Bound, must(json.Marshal(variables))))
}
