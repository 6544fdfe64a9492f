// Package export writes a bilevel program's MIPs as files for other solvers.
package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"bilc/internal/app/solve"
	"bilc/internal/base/beyond"
	"bilc/internal/base/parallel"
	"bilc/internal/base/safefile"
	"bilc/internal/driver"
	"bilc/internal/format/mibs"
	"bilc/internal/format/mipfile"
	"bilc/models"
)

// A Form says which MIP to write.
type Form string

// The forms.
const (
	Exact      Form = "exact"      // one MIP whose optimum is the program's
	Relaxation Form = "relaxation" // the first master, whose optimum is a bound
	Followers  Form = "followers"  // each follower's own problem, at given values of the leader's
	KKT        Form = "kkt"        // the leader's problem with continuous followers' optimality conditions, as SOS1 sets
	MibS       Form = "mibs"       // the program itself, as an MPS file and an auxiliary file
)

// Forms lists the forms' names.
func Forms() []string {
	return []string{string(Exact), string(Relaxation), string(Followers), string(MibS), string(KKT)}
}

// A Request says what to write, and where.
type Request struct {
	Form Form
	// Path ends in .lp or .mps. For Followers, each one's name goes before that ending.
	Path string
	// Search gives the relaxation's algorithm, and a solver for the followers' answers that cuts are made of.
	Search driver.Options
	// Fix is a point with all of the leader's values, for Followers.
	Fix []float64
}

// A Report says what was written.
type Report struct {
	Files []File `json:"files"`
	// Notes say how to read a solver's answer to the files.
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// A File is one that was written.
type File struct {
	Path     string `json:"path"`
	Columns  int    `json:"columns"`
	Integers int    `json:"integer_columns"`
	Rows     int    `json:"rows"`
}

// Write writes all of a form's files, or none. A form that the program doesn't have gives a *models.Refusal.
func Write(ctx context.Context, b *models.Bilevel, r Request) (Report, error) {
	format, ok := mipfile.FormatOf(r.Path)
	if !ok {
		return Report{}, fmt.Errorf("can't tell the format of %s; end its name with .lp or .mps", r.Path)
	}
	if err := safefile.Check(r.Path); err != nil {
		return Report{}, err
	}
	if err := solve.Room(b); err != nil {
		return Report{}, err
	}
	report, err := writeForm(ctx, b, r, format)
	if refusal, ok := errors.AsType[*models.Refusal](err); ok && r.Form != Followers {
		advised := *refusal
		advised.Hint = strings.Trim(refusal.Hint+"; "+strings.Join(otherForms(ctx, b, r), "; "), "; ")
		return Report{}, &advised
	}
	return report, err
}

// otherForms advises only those that the program has.
func otherForms(ctx context.Context, b *models.Bilevel, r Request) (advice []string) {
	has := func(form Form, build func(context.Context, *models.Bilevel, driver.Options) (*models.MIP, error)) bool {
		if r.Form == form {
			return false
		}
		_, err := parallel.Abandonable(ctx, func(ctx context.Context) (*models.MIP, error) { return build(ctx, b, r.Search) })
		return err == nil
	}
	if has(Exact, driver.Exact) {
		advice = append(advice, "--form exact writes one MIP that any solver reads")
	} else if has(Relaxation, driver.Relaxation) {
		advice = append(advice, "--form relaxation writes a bound")
	}
	if ctx.Err() != nil {
		return nil
	}
	if checkKKT(b) == nil {
		advice = append(advice, "--form kkt writes the model with its followers' optimality conditions")
	}
	if _, err := mibs.NewPair(b); err == nil && !beyond.Linear(b) {
		advice = append(advice, "--form mibs writes it for MibS")
	}
	if len(b.Followers) > 0 {
		advice = append(advice, "--form followers writes the followers' own problems")
	}
	return advice
}

func writeForm(ctx context.Context, b *models.Bilevel, r Request, format mipfile.Format) (Report, error) {
	if refusal, ok := errors.AsType[*models.Refusal](beyond.Refuse(b, "--form "+string(r.Form))); ok && r.Form != KKT && r.Form != Followers {
		refusal.Hint = ""
		return Report{}, refusal
	}
	switch r.Form {
	case KKT:
		return writeKKT(ctx, b, r.Path, format)
	case Exact:
		return writeExact(ctx, b, r, format)
	case Relaxation:
		return writeRelaxation(ctx, b, r, format)
	case Followers:
		return writeFollowers(ctx, b, r, format)
	case MibS:
		return writeMibS(b, r.Path, format)
	}
	return Report{}, fmt.Errorf("there is no form %q; choose one of %s", r.Form, strings.Join(Forms(), ", "))
}

func writeExact(ctx context.Context, b *models.Bilevel, r Request, format mipfile.Format) (Report, error) {
	mip, err := parallel.Abandonable(ctx, func(ctx context.Context) (*models.MIP, error) { return driver.Exact(ctx, b, r.Search) })
	if err != nil {
		return Report{}, err
	}
	about := "The exact form of the bilevel model " + b.Name + ": the optimum of this MIP is the bilevel optimum, " +
		"where followers break their ties in the leader's favour."
	if len(b.Followers) == 0 {
		about = "The model " + b.Name + " itself, which has no follower: the optimum of this file is the model's."
	}
	var report Report
	err = report.write(r.Path, r.Path, headed(mip, about), format)
	return report, err
}

func writeRelaxation(ctx context.Context, b *models.Bilevel, r Request, format mipfile.Format) (Report, error) {
	mip, err := parallel.Abandonable(ctx, func(ctx context.Context) (*models.MIP, error) { return driver.Relaxation(ctx, b, r.Search) })
	if err != nil {
		return Report{}, err
	}
	algorithm := "A0"
	if r.Search.Algorithm == driver.A1 {
		algorithm = "A1"
	}
	note := "Its optimum is only " + boundName(b.Leader.Sense) + " on the bilevel optimum: followers may be given answers that they would not choose."
	report := Report{Notes: []string{note}}
	about := "A relaxation of the bilevel model " + b.Name + ": the first master of algorithm " + algorithm + "."
	err = report.write(r.Path, r.Path, headed(mip, about, note), format)
	return report, err
}

func boundName(sense models.Sense) string {
	if sense == models.Maximize {
		return "an upper bound"
	}
	return "a lower bound"
}

// headed returns a copy of the MIP whose comment starts with these lines.
func headed(mip *models.MIP, lines ...string) *models.MIP {
	copied := *mip
	copied.Comment = slices.Concat(lines, mip.Comment, []string{"Written by bilc."})
	return &copied
}

// write puts a MIP at one path, and records it under the one that the user will find it at.
func (r *Report) write(path, finalPath string, mip *models.MIP, format mipfile.Format) error {
	file, err := mipfile.New(mip)
	if err != nil {
		return fmt.Errorf("can't write %s: %w", finalPath, err)
	}
	file.PutColumnsInRows()
	return r.writeFile(path, finalPath, file, format)
}

func (r *Report) writeFile(path, finalPath string, file *mipfile.File, format mipfile.Format) error {
	written := File{Path: finalPath, Columns: len(file.Columns), Rows: len(file.Rows)}
	for _, c := range file.Columns {
		if c.Integer {
			written.Integers++
		}
	}
	r.Files, r.Warnings = append(r.Files, written), append(r.Warnings, file.Warnings...)
	if format == mipfile.MPS && file.Sense == models.Maximize && !slices.Contains(r.Notes, mipfile.Negated) {
		r.Notes = append(r.Notes, mipfile.Negated)
	}
	return safefile.Write(path, func(w io.Writer) error { return file.Write(w, format) })
}
