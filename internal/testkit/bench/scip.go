package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"bilc/internal/base/measure"
	"bilc/internal/format/resultfile"
	"bilc/models"
)

// solveWithSCIP times SCIP alone, with its defaults, on the exact export. Exporting isn't counted.
func (b *bench) solveWithSCIP(ctx context.Context, in instance, limit float64) outcome {
	file := filepath.Join(b.temp, in.name+".lp")
	_, exportErr := b.command(ctx, slices.Concat([]string{"export", "--output", file}, in.args)...)
	defer os.Remove(file)
	return b.median(in.name+" by SCIP", func() outcome {
		o := blankOutcome()
		if o.fault = exportErr; o.fault != nil {
			return o
		}
		o.Usage, o.fault = measure.Run(ctx, measure.Command{Path: "scip", Args: []string{
			"-c", fmt.Sprint("set limits time ", limit), "-c", `read "` + file + `"`, "-c", "optimize", "-c", "quit",
		}})
		if o.fault = cmp.Or(o.fault, o.Failure); o.fault == nil {
			o.Headline, o.fault = readSCIPLog(string(o.Stdout))
		}
		if o.fault == nil {
			o.fault = in.check(o.claim(in.sense))
		}
		return o
	})
}

func readSCIPLog(log string) (resultfile.Headline, error) {
	field := func(name string) string {
		_, rest, _ := strings.Cut(log, "\n"+name)
		line, _, _ := strings.Cut(rest, "\n")
		return strings.TrimLeft(line, " :")
	}
	number := func(name string) resultfile.Number {
		const infinity = 1e20
		word, _, _ := strings.Cut(field(name), " ")
		x, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || math.Abs(x) >= infinity {
			x = math.NaN()
		}
		return resultfile.Number(x)
	}
	h := resultfile.NoHeadline()
	h.Objective, h.Bound = number("Primal Bound"), number("Dual Bound")
	switch status := field("SCIP Status"); {
	case strings.Contains(status, "optimal solution found") && !math.IsNaN(float64(h.Objective)):
		h.Status = models.Optimal
	case strings.Contains(status, "time limit reached"):
		h.Status = models.Feasible
	default:
		return h, fmt.Errorf("SCIP's status is %q", status)
	}
	return h, nil
}
