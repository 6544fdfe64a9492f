package program

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"bilc/internal/base/numeric"
	"bilc/internal/base/process"
	"bilc/internal/format/mipfile"
	"bilc/internal/mip/engine"
	"bilc/models"
)

const (
	modelFile = "m.mps"
	// grace is how long a program has to write its answer, once the context has ended.
	grace = 400 * time.Millisecond
	// forever is the time limit where there is none: 23 days, whose milliseconds fit GLPK's 32 bits.
	forever = 2e6
	// largestSeed is what every program takes.
	largestSeed = 2_000_000_000
)

// A job is one run of a program on a minimisation.
type job struct {
	engine.Options
	*mipfile.File
	integer, noPresolve bool
	global              bool // the file has more than a MIP, so the caller checks the answer
	seconds             float64
	folder              string
	log                 string
	// notice is for the user, once: something that the program turned out not to honour.
	notice string
}

// Solve runs the program once.
func (p *Program) Solve(ctx context.Context, mip *models.MIP, options engine.Options) (engine.Outcome, error) {
	j, err := p.newJob(mip, options)
	if err != nil {
		return engine.Outcome{}, err
	}
	var a answer
	err = inFreshFolder(func(folder string) (err error) {
		j.folder = folder
		a, err = p.answer(ctx, j)
		return err
	})
	if j.notice != "" {
		p.noted.Do(func() { fmt.Fprintln(p.notices, "note:", j.notice) })
	}
	if deadline, ok := ctx.Deadline(); ok && err == nil && a.status == engine.Stopped && time.Until(deadline) < time.Second {
		<-ctx.Done() // a program's clock may run ahead, and callers take the context's word for the time
	}
	if err != nil && ctx.Err() != nil {
		return engine.Outcome{Bound: engine.NoBound(mip.Sense)}, nil //nolint:nilerr // it was cut short
	}
	outcome := engine.Outcome{Status: a.status, Bound: a.bound * mip.Sense.Sign()}
	if a.point != nil {
		outcome.Point = a.point[:len(mip.Columns)]
	}
	return outcome, err
}

func (p *Program) newJob(mip *models.MIP, options engine.Options) (*job, error) {
	plain := models.MIP{Offset: mip.Offset * mip.Sense.Sign(), Columns: slices.Clone(mip.Columns), Rows: slices.Clone(mip.Rows)}
	for j := range plain.Columns {
		plain.Columns[j].Name = ""
		plain.Columns[j].Cost *= mip.Sense.Sign()
	}
	for i := range plain.Rows {
		plain.Rows[i].Name = ""
	}
	if p.needsInteger && !engine.HasIntegers(mip) {
		plain.AddColumn(models.Column{Integer: true})
	}
	file, err := mipfile.New(&plain)
	if err != nil {
		return nil, err
	}
	if p.dropsColumns {
		file.PutColumnsInRows()
	}
	j := &job{Options: options, File: file, integer: engine.HasIntegers(&plain), noPresolve: p.HasFaultyPresolve()}
	j.Threads, j.Seed = max(j.Threads, 1), j.Seed&math.MaxInt32%largestSeed
	j.prepareStart()
	return j, nil
}

// prepareStart extends the start over the file's own columns. It drops one that isn't feasible, which
// GLPK would take on trust.
func (j *job) prepareStart() {
	if j.Start == nil {
		return
	}
	j.Start = slices.Clone(j.Start)
	for _, c := range j.Columns[len(j.Start):] {
		j.Start = append(j.Start, c.Lower)
	}
	if !j.integer || j.checkPoint(j.Start, numeric.Negligible) != nil {
		j.Start = nil
	}
}

func (p *Program) answer(ctx context.Context, j *job) (answer, error) {
	if err := j.writeModel(); err != nil {
		return answer{}, err
	}
	j.seconds = forever
	if deadline, ok := ctx.Deadline(); ok {
		j.seconds = min(max(float64(time.Until(deadline).Milliseconds()), 1)/1000, forever)
	}
	var runErr error
	j.log, runErr = p.run(ctx, j.folder, p.invoke(j), func() process.Ending {
		if !p.interruptible && !errors.Is(ctx.Err(), context.DeadlineExceeded) {
			return process.Kill()
		}
		return process.Ending{Interrupt: p.interruptible, Grace: grace}
	})
	a, err := p.read(j)
	if err == nil && !j.global {
		err = j.check(&a)
	}
	// Some programs exit with 1 at a limit, so only an answer that claims nothing survives a bad exit.
	if runErr != nil && (err != nil || a.status != engine.Stopped) {
		err = fmt.Errorf("the program failed (%w)", runErr)
	}
	if err == nil {
		return a, nil
	}
	if lastMatch(j.log, licenceTrouble) != "" {
		err = fmt.Errorf("%w; its licence is missing or too small for %d columns and %d rows", err, len(j.Columns), len(j.Rows))
	}
	return answer{}, fmt.Errorf("%w\n%s", err, process.Tail(j.log))
}

const licenceTrouble = `(?i)(error +1016|size-limited licen|too many rows and columns|licen[cs]\w* (error|expired)|no \w* ?licen[cs]e)`

func (j *job) writeModel() error {
	model, err := os.Create(filepath.Join(j.folder, modelFile))
	if err != nil {
		return err
	}
	return errors.Join(j.Write(model, mipfile.MPS), model.Close())
}

// output reads a file that the program should have written.
func (j *job) output(name string) ([]byte, error) {
	contents, err := os.ReadFile(filepath.Join(j.folder, name))
	if err != nil || len(contents) == 0 {
		return nil, errors.New("the program wrote no answer")
	}
	return contents, nil
}

func (j *job) outputLines(name string) ([]string, error) {
	contents, err := j.output(name)
	return strings.Split(strings.ReplaceAll(string(contents), "\r\n", "\n"), "\n"), err
}

// fill puts the job's settings into a program's commands. It leaves out a command whose setting isn't
// asked for: $seed, $strict (a tolerance), $nodes, or $start (the stem of the start's file).
func (j *job) fill(commands ...string) (filled []string) {
	given := map[string]bool{"$seed": j.Seed != 0, "$strict": j.Strict, "$nodes": j.NodeLimit > 0, "$start": j.Start != nil}
	settings := strings.NewReplacer("$seconds", j.timeLimit(), "$gap", number(j.Gap), "$absolute_gap", number(engine.AbsoluteGap),
		"$threads", strconv.Itoa(j.Threads), "$seed", strconv.Itoa(j.Seed), "$strict", number(numeric.Negligible),
		"$nodes", strconv.Itoa(j.NodeLimit), "$start", "start")
	for _, command := range commands {
		if asked, optional := given[settingName.FindString(command)]; asked || !optional {
			filled = append(filled, settings.Replace(command))
		}
	}
	return filled
}

var settingName = regexp.MustCompile(`\$\w+`)

// startText is the start, a line for each column. The format takes its index, name and value, in that order.
func (j *job) startText(format string) string {
	var text strings.Builder
	for k, value := range j.Start {
		fmt.Fprintf(&text, format, k, j.Columns[k].Name, number(value))
	}
	return text.String()
}

func number(value float64) string { return strconv.FormatFloat(value+0, 'g', -1, 64) }

// timeLimit has no exponent, which not every program reads.
func (j *job) timeLimit() string { return strconv.FormatFloat(j.seconds, 'f', -1, 64) }
