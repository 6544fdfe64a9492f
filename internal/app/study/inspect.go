package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"

	"bilc/internal/app/pessimistic"
	"bilc/internal/app/solve"
	"bilc/internal/base/parallel"
	"bilc/internal/base/spell"
	"bilc/internal/driver"
	"bilc/internal/format/resultfile"
	"bilc/internal/format/solution"
	"bilc/internal/load"
	"bilc/internal/render/summary"
	"bilc/lang"
	"bilc/models"
)

// inspect loads the inputs, and learns what files they read and where their tracked values are.
func (s *Study) inspect(ctx context.Context) error {
	scratch, err := os.MkdirTemp("", "bilc-study-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	var groups [][]*input // the first of each stands for the others
	for _, part := range s.parts {
		for _, inputs := range part.inputs {
			size := 1
			if inputs[0].generated {
				size = len(inputs)
			}
			groups = slices.AppendSeq(groups, slices.Chunk(inputs, size))
		}
	}
	found := make([]lang.Diagnostics, len(groups))
	err = parallel.For(ctx, runtime.GOMAXPROCS(0), len(groups), func(g int) error {
		first := groups[g][0]
		var err error
		if found[g], err = first.inspect(ctx, scratch); err != nil {
			found[g] = explain(err, first.table.at("model"), "in the study of "+first.describe())
		}
		for _, other := range groups[g][1:] {
			other.files, other.filesDigest, other.tracked = first.files, first.filesDigest, first.tracked
			other.cards, other.words = first.cards, first.words
		}
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	all := slices.Concat(found...).Sorted()
	if all.HasErrors() {
		return all
	}
	s.Warnings = all
	return nil
}

func (in *input) describe() string {
	words := []string{in.instance.name}
	for i, value := range in.valuesOf(in.variant) {
		words = append(words, in.sweeps[i].heading()+" "+value)
	}
	return strings.Join(words, ", ")
}

func (in *input) inspect(ctx context.Context, scratch string) (lang.Diagnostics, error) {
	scratch, err := os.MkdirTemp(scratch, "")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	request, err := in.request(ctx, scratch)
	if err != nil {
		return nil, err
	}
	model, err := solve.Open(ctx, request, nil)
	if err != nil {
		return nil, err
	}
	in.files = slices.DeleteFunc(model.Files, func(path string) bool { return strings.HasPrefix(path, scratch) })
	if in.filesDigest, err = digestPaths(in.files); err != nil {
		return nil, err
	}
	if err := in.checkMethods(ctx, model); err != nil {
		return nil, err
	}
	warnings, err := in.checkCards(ctx, model)
	if err != nil {
		return nil, err
	}
	in.words = axisWords{objective: axisLabel(models.Label{Decl: summary.Objective(&model.Program.Leader)})}
	if len(in.sweeps) > 0 {
		in.words.sweep = in.sweeps[0].label(model.Program)
	}
	return slices.Concat(model.Warnings, warnings, in.findTracked(model.Program)), nil
}

// checkCards reads the plan's fix and start as each run will.
func (in *input) checkCards(ctx context.Context, model *load.Model) (warnings lang.Diagnostics, err error) {
	for i, argument := range append(slices.Clone(in.fix), in.start) {
		var s *solution.Solution
		switch {
		case argument == "":
			continue
		case i == len(in.fix):
			s, err = solution.Read(ctx, argument, model.Program, solution.Lenient, model.Rules...)
		case solution.IsEntry(argument):
			s, err = solution.ReadEntry("fix", argument, model.Program)
		default:
			s, err = solution.Read(ctx, argument, model.Program, solution.Strict, model.Rules...)
		}
		if err != nil {
			return nil, err
		}
		warnings = append(warnings, slices.DeleteFunc(s.Warnings, func(d lang.Diagnostic) bool { return d.Remark })...)
	}
	in.cards, err = in.digestCards()
	return warnings, err
}

// checkMethods asks whether each algorithm takes the model. That can be slow, so it asks only
// of the first instance: a refusal of another is a failed run.
func (in *input) checkMethods(ctx context.Context, model *load.Model) error {
	if in.instance != in.instances[0] {
		return nil
	}
	for i, m := range in.methods {
		if m.fixed || slices.ContainsFunc(in.methods[:i], func(asked method) bool { return asked.algorithm == m.algorithm && asked.asksAs(m) }) {
			continue
		}
		options := driver.Options{
			Algorithm: driver.Algorithm(m.algorithm), Margin: m.margin, Threads: 1,
			Solver: solve.Lazy(ctx, m.solver, io.Discard),
		}
		if err := pessimistic.Check(model.Program, options); err != nil && m.pessimistic {
			return model.Locate(err)
		}
		if _, err := driver.Describe(ctx, model.Program, options); err != nil {
			return model.Locate(err)
		}
	}
	return nil
}

func (in *input) findTracked(b *models.Bilevel) (faults lang.Diagnostics) {
	if len(in.track) == 0 {
		return nil
	}
	keys := func(l models.Label) []string { return append([]string{l.Decl.Name}, l.Index...) }
	paths, labels := map[string][]string{}, map[string]string{}
	origin := make([]float64, len(b.Vars))
	for owner := models.Leader; owner < len(b.Followers); owner++ {
		var block []string
		if owner != models.Leader {
			block = keys(b.Followers[owner].Label)
		}
		for _, entry := range resultfile.Entries(b, owner, origin) {
			paths[b.Qualify(owner, entry.Label)] = slices.Concat(block, keys(entry.Label))
			if name := b.Qualify(owner, entry.Label); slices.Contains(in.track, name) {
				labels[name] = axisLabel(entry.Label)
				if owner != models.Leader {
					labels[name] = summary.Phrase(b.Followers[owner].Label) + ": " + labels[name]
				}
			}
		}
	}
	for _, name := range in.track {
		path := paths[name]
		if path == nil {
			path = paths[strings.ReplaceAll(name, ", ", ",")]
		}
		if path == nil {
			hint := "name one variable, let or follower's objective, such as price[p1] or advertiser[c1].cost"
			if near := spell.Nearest(name, maps.Keys(paths)); near != "" {
				hint = fmt.Sprintf("did you mean %s?", near)
			}
			faults = append(faults, lang.Errorf(in.table.at("track"), "there is no %s to track", name).WithHint("%s", hint))
		}
		in.tracked, in.words.tracked = append(in.tracked, path), append(in.words.tracked, cmp.Or(labels[name], name))
	}
	return faults
}

// explain ties any error to a place in a plan.
func explain(err error, at lang.Span, note string) lang.Diagnostics {
	faults, ok := errors.AsType[lang.Diagnostics](err)
	if !ok {
		return lang.Diagnostics{lang.Errorf(at, "%v", err)}
	}
	faults = slices.DeleteFunc(slices.Clone(faults), func(d lang.Diagnostic) bool { return d.Warning })
	for i := range faults {
		faults[i] = faults[i].WithNote(at, "%s", note)
	}
	return faults
}
