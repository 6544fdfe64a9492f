package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"bilc/internal/app/audit"
	"bilc/internal/app/explain"
	"bilc/internal/app/landscape"
	"bilc/internal/base/beyond"
	"bilc/internal/base/numeric"
	"bilc/internal/base/safefile"
	"bilc/models"
)

func init() { register(groupDecide, newPlotCommand) }

type plotCommand struct {
	x, y   axisFlags
	fix    *fixFlag
	output string
}

// axisFlags name a variable and its range.
type axisFlags struct {
	name     string
	span     spanFlag
	variable int // -1 if there is no name
}

func newPlotCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plot MODEL --x VARIABLE [--y VARIABLE] --output FILE.svg",
		Short: "Draw the leader's objective along one variable, or followers' answers over two",
		Long: `Draw the leader's objective along one of its variables, or, over two, the regions in which followers'
answers stay the same. The leader's other variables are held at the optimum, or at the values of --fix.`,
		Example: `  bilc plot mpatron.bilevel --x 'price[p1]' --output revenue.svg
  bilc plot mpatron.bilevel --x 'price[p1]' --y 'price[p2]' --fix result.json --output regions.svg`,
		Args: arguments("MODEL"),
	}
	p, flags := &plotCommand{}, cmd.Flags()
	cmd.RunE = addInquiryFlags(cmd).run(p.run)
	flags.StringVar(&p.x.name, "x", "", "the leader's `VARIABLE` to put across")
	flags.StringVar(&p.y.name, "y", "", "a second `VARIABLE`, to put upward")
	flags.Var(&p.x.span, "x-range", "show --x over `FROM:TO` (default: where answers change)")
	flags.Var(&p.y.span, "y-range", "show --y over `FROM:TO`")
	p.fix = addFixFlag(cmd, "don't solve, but hold the other variables at the values in `SOLUTION`")
	flags.StringVarP(&p.output, "output", "o", "", "write the picture to `FILE.svg`")
	_, _ = cmd.MarkFlagRequired("x"), cmd.MarkFlagRequired("output") // the flags exist
	return cmd
}

func (p *plotCommand) run(q *inquiry, _ []string) error {
	if err := p.check(q); err != nil {
		return err
	}
	picture, err := promptly(q, func(context.Context) (*[]byte, error) {
		point, label, err := p.centre(q)
		if err != nil {
			return nil, err
		}
		picture, err := p.draw(q, landscape.New(q.oracle, point), label)
		return &picture, err
	})
	if err != nil {
		return err
	}
	return safefile.WriteBytes(p.output, *picture)
}

// check does all that can fail before any time is spent.
func (p *plotCommand) check(q *inquiry) (err error) {
	if !strings.EqualFold(filepath.Ext(p.output), ".svg") && !safefile.IsStream(p.output) {
		return usageErrorf("--output needs a file whose name ends in .svg")
	}
	if err := beyond.Refuse(q.model.Program, "plot"); err != nil {
		return err
	}
	p.x.variable, err = explain.FindVariable(q.model.Program, p.x.name)
	if err != nil {
		return usageErrorf("--x: %w", err)
	}
	p.y.variable = -1
	if q.cmd.Flags().Changed("y") {
		p.y.variable, err = explain.FindVariable(q.model.Program, p.y.name)
		if err != nil {
			return usageErrorf("--y: %w", err)
		}
	} else if p.y.span.given {
		return usageErrorf("--y-range needs --y")
	}
	if p.x.variable == p.y.variable {
		return usageErrorf("--x and --y must be different variables")
	}
	return errors.Join(keepInputs(q.model, p.output), safefile.Check(p.output))
}

// centre is the point at which the other variables are held, and what to call it.
func (p *plotCommand) centre(q *inquiry) (point []float64, label string, err error) {
	var result *models.Result
	if p.fix.given == nil {
		if result, err = q.solve(); err != nil {
			return nil, "", err
		}
		point, label = result.Point, "optimum"
		if result.Status != models.Optimal {
			label = "best solution found"
		}
	} else {
		values, err := q.readFixed(p.fix)
		if err != nil {
			return nil, "", err
		}
		evaluation, err := audit.Settle(q.cmd.Context(), q.oracle, q.used, values)
		if err != nil {
			return nil, "", err
		}
		result, point, label = evaluation.Result, evaluation.Answers, p.fix.name()
	}
	if result.Point == nil {
		fmt.Fprintln(q.cmd.ErrOrStderr(), strings.TrimSuffix(fmt.Sprintf("%s: %s", result.Status, result.Reason), ": "))
	}
	if point == nil {
		printError(q.cmd.ErrOrStderr(), errors.New("there is no solution to hold the other variables at\n  hint: give values at which every follower has an answer with --fix"))
		return nil, "", exitFor(result.Status)
	}
	return point, label, nil
}

func (p *plotCommand) draw(q *inquiry, slice *landscape.Slice, label string) ([]byte, error) {
	ctx := q.cmd.Context()
	x, err := p.x.axis(q, slice, p.y.variable)
	if err != nil {
		return nil, err
	}
	if p.y.variable < 0 {
		profile, err := slice.Profile(ctx, x)
		if err != nil {
			return nil, err
		}
		return slice.DrawProfile(profile, label), nil
	}
	y, err := p.y.axis(q, slice, p.x.variable)
	if err != nil {
		return nil, err
	}
	regions, err := slice.Map(ctx, x, y)
	if err != nil {
		return nil, err
	}
	return slice.DrawMap(regions, label), nil
}

func (f *axisFlags) axis(q *inquiry, slice *landscape.Slice, other int) (axis landscape.Axis, err error) {
	span := f.span.Interval
	if !f.span.given {
		if span, err = slice.Span(q.cmd.Context(), f.variable, other); err != nil {
			return axis, err
		}
	}
	return slice.Axis(f.variable, span)
}

// A spanFlag is a flag's value that is a range of numbers.
type spanFlag struct {
	numeric.Interval
	given bool
}

func (*spanFlag) Type() string   { return "range" }
func (*spanFlag) String() string { return "" }

func (f *spanFlag) Set(text string) error {
	const largest = 1e15
	from, to, _ := strings.Cut(text, ":")
	lower, lowerErr := strconv.ParseFloat(from, 64)
	upper, upperErr := strconv.ParseFloat(to, 64)
	if lowerErr != nil || upperErr != nil || !(lower < upper) || math.Max(-lower, upper) > largest {
		return errors.New("give two numbers, the lower first, such as 0:100")
	}
	f.Interval, f.given = numeric.Interval{Lower: lower, Upper: upper}, true
	return nil
}
