package study

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"bilc/internal/base/parallel"
	"bilc/internal/base/spell"
	"bilc/lang"
	"bilc/models/media"
)

// A Study is a plan whose models and data are known to load, with its runs listed.
type Study struct {
	*Plan
	// Warnings are those of the models and data.
	Warnings lang.Diagnostics
	parts    []*part
	runs     []*run // each once, in the plan's order
}

// A part is an experiment with its runs.
type part struct {
	*experiment
	cases []variant
	// inputs is indexed by case and instance, and runs by case, method and instance.
	inputs [][]*input
	runs   [][][]*run
}

// An input is one instance in one case: a model with all its data.
type input struct {
	*experiment
	instance
	variant
	recipe *media.Recipe // nil unless it is generated
	files  []string      // the user's own, that loading reads
	// The digests of the market, of the files, and of the whole.
	marketDigest, filesDigest, digest string
	// tracked has the keys under which a result holds each tracked value.
	tracked [][]string
	// cards has a digest of the start, and one of all that is fixed.
	cards cardDigests
	words axisWords
}

// A run is one solve. Its name is the same in every release, since folders store it.
type run struct {
	digest, name string
	input        *input
	method       method
}

// Prepare loads every model with its data, and so finds any fault before a run starts.
// Of generated markets it loads the first seed of each case, since the others have the same names.
func (p *Plan) Prepare(ctx context.Context) (*Study, error) {
	s := &Study{Plan: p}
	var faults lang.Diagnostics
	for _, e := range p.experiments {
		part, unsound := newPart(e)
		s.parts, faults = append(s.parts, part), append(faults, unsound...)
	}
	if len(faults) > 0 {
		return nil, faults.Sorted()
	}
	if err := s.inspect(ctx); err != nil {
		return nil, err
	}
	var inputs []*input
	for _, part := range s.parts {
		inputs = append(inputs, slices.Concat(part.inputs...)...)
	}
	if err := parallel.For(ctx, runtime.GOMAXPROCS(0), len(inputs), func(i int) error { return inputs[i].identify() }); err != nil {
		return nil, err
	}
	known := map[string]*run{}
	for _, part := range s.parts {
		s.schedule(part, known)
	}
	return s, nil
}

func newPart(e *experiment) (*part, lang.Diagnostics) {
	p := &part{experiment: e, cases: e.variants()}
	var faults lang.Diagnostics
	for _, v := range p.cases {
		var recipe *media.Recipe
		if e.instances[0].generated {
			var unsound lang.Diagnostics
			recipe, unsound = v.recipe()
			faults = append(faults, unsound...)
		}
		inputs := make([]*input, len(e.instances))
		for i, in := range e.instances {
			inputs[i] = &input{experiment: e, instance: in, variant: v, recipe: recipe}
		}
		p.inputs = append(p.inputs, inputs)
	}
	return p, faults
}

func (s *Study) schedule(p *part, known map[string]*run) {
	p.runs = make([][][]*run, len(p.cases))
	for c, inputs := range p.inputs {
		p.runs[c] = make([][]*run, len(p.methods))
		for m, method := range p.methods {
			for _, in := range inputs[:method.takes(len(inputs))] {
				id := digest(slices.Concat(method.flags(), []string{in.digest}, in.cards.of(method))...)
				if known[id] == nil {
					known[id] = &run{id, in.fileStem() + "-" + method.algorithm + "-" + id[:12], in, method}
					s.runs = append(s.runs, known[id])
				}
				p.runs[c][m] = append(p.runs[c][m], known[id])
			}
		}
	}
}

// fileStem is a short name that suits any file system.
func (in *input) fileStem() string {
	if in.generated {
		return fmt.Sprintf("%s-%d", strings.ToLower(in.class), in.seed)
	}
	return fmt.Sprintf("%.30s", strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' || r == '-' {
			return r
		}
		return '_'
	}, strings.ToLower(stem(in.instance.name))))
}

// identify goes by contents, so a plan may be moved, and two ways to ask for one market agree.
func (in *input) identify() error {
	if in.generated {
		hash := sha256.New()
		if err := in.recipe.Write(hash, in.seed); err != nil {
			return err
		}
		in.marketDigest = hex.EncodeToString(hash.Sum(nil))
	}
	words := append([]string{in.filesDigest, in.marketDigest}, in.set...)
	for _, s := range in.scales {
		words = append(words, s.name+"*"+decimal(s.factor))
	}
	in.digest = digest(words...)
	return nil
}

// fingerprint tells one plan from another. Titles, comments and tracked names are no part of it.
func (s *Study) fingerprint() string {
	var names []string
	for _, r := range s.runs {
		names = append(names, r.name)
	}
	slices.Sort(names)
	return digest(names...)
}

// A Shard is one of Count equal shares of a study's runs, counted from 1. The zero Shard is all.
type Shard struct{ Index, Count int }

// share deals the runs out in the order of their digests, so that no shard gets all the slow ones.
func (s *Study) share(shard Shard) []*run {
	if shard.Count == 0 {
		return s.runs
	}
	shuffled := slices.SortedFunc(slices.Values(s.runs), func(a, b *run) int { return cmp.Compare(a.digest, b.digest) })
	var mine []*run
	for i, r := range shuffled {
		if i%shard.Count == shard.Index-1 {
			mine = append(mine, r)
		}
	}
	return mine
}

// Size counts a shard's runs in words, with the most time that their limits allow.
func (s *Study) Size(shard Shard) string {
	runs := s.share(shard)
	limited, seconds := 0, 0.0
	for _, r := range runs {
		if limit := cmp.Or(r.method.timeLimit, r.method.cpuLimit); limit > 0 {
			limited, seconds = limited+1, seconds+limit
		}
	}
	size := fmt.Sprintf("%s in %s", spell.Count(len(runs), "run"), spell.Count(len(s.parts), "experiment"))
	if limited < len(runs) {
		return fmt.Sprintf("%s, %d of them with no time limit.", size, len(runs)-limited)
	}
	return fmt.Sprintf("%s, with time limits that add up to %.0f seconds.", size, seconds)
}
