// Package setup gets a solver onto a machine that has none.
package setup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"bilc/internal/base/process"
	"bilc/internal/mip/highs"
)

const (
	channel = "conda-forge"
	spec    = "highs>=1.8,<2,!=1.14.*" // see highs.HasFaultyPresolve
)

// A condaPackage is a solver, what to ask a conda tool for, and its folder in the cache.
type condaPackage struct{ name, spec, prefix string }

// install puts HiGHS into bilc's cache, and loads it.
func install(ctx context.Context, notices io.Writer) (library *highs.Library, err error) {
	prefix, err := highs.CachePrefix()
	if err != nil {
		return nil, err
	}
	err = condaPackage{"HiGHS", spec, prefix}.install(ctx, notices, func() (sound bool, err error) {
		library, err = highs.FindAgain()
		return err == nil && !library.FaultyPresolve, err
	})
	if err != nil {
		return nil, err
	}
	return library, nil
}

// install uses the first conda tool that succeeds, unless find has a sound copy by the time that it may begin.
//
// The cache only ever holds a whole installation: one is made beside it and renamed into place, which
// a relative run path allows. Processes take turns, and later ones use the first one's work.
func (p condaPackage) install(ctx context.Context, notices io.Writer, find func() (sound bool, err error)) error {
	tools := condaTools()
	if len(tools) == 0 {
		return errors.New("none of micromamba, mamba, conda and pixi is on PATH")
	}
	cache := filepath.Dir(p.prefix)
	lock := flock.New(filepath.Join(cache, "highs.lock"), flock.SetPermissions(0o666)) // the system releases it if its holder dies
	err := os.MkdirAll(cache, 0o777)
	if err == nil {
		_, err = lock.TryLockContext(ctx, 50*time.Millisecond)
	}
	if err != nil {
		return fmt.Errorf("can't install %s: %w", p.name, err)
	}
	defer lock.Close()
	if sound, _ := find(); sound {
		return nil
	}
	var failures []error
	for _, tool := range tools {
		fmt.Fprintf(notices, "Installing %s from %s with %s, once, into %s\n", p.name, channel, toolName(tool), p.prefix)
		err := p.installWith(ctx, tool)
		if err == nil {
			_, err = find()
		}
		if err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
		failures = append(failures, fmt.Errorf("%s could not install %s: %w", toolName(tool), p.name, err))
	}
	return errors.Join(failures...)
}

// condaTools returns paths. Where a shell has a tool only as a function, its variable names the program.
func condaTools() []string {
	var paths []string
	for _, name := range []string{"micromamba", "mamba", "conda", "pixi", os.Getenv("MAMBA_EXE"), os.Getenv("CONDA_EXE")} {
		path, err := exec.LookPath(name)
		if err == nil && !slices.ContainsFunc(paths, func(other string) bool { return toolName(other) == toolName(path) }) {
			paths = append(paths, path)
		}
	}
	return paths
}

func toolName(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func (p condaPackage) installWith(ctx context.Context, tool string) error {
	cache := filepath.Dir(p.prefix)
	const partial = "partial-"
	removeAll(cache, partial) // left by installs that were killed
	defer removeAll(cache, partial)
	staging, err := os.MkdirTemp(cache, partial)
	if err != nil {
		return err
	}
	commands, made := p.commands(tool, staging)
	for _, args := range commands {
		cmd := exec.Command(tool, args...)
		cmd.Dir = staging
		if log, err := process.Run(ctx, cmd, process.Kill); err != nil {
			return fmt.Errorf("%w\n%s", err, process.Tail(log))
		}
	}
	if err := os.RemoveAll(p.prefix); err != nil { // a damaged installation
		return err
	}
	return os.Rename(made, p.prefix)
}

// commands returns the arguments of each run of a tool, and the prefix that they make.
func (p condaPackage) commands(tool, staging string) (commands [][]string, prefix string) {
	if toolName(tool) == "pixi" {
		manifest := filepath.Join(staging, "pixi.toml")
		return [][]string{{"init", "-c", channel, staging}, {"add", "--manifest-path", manifest, p.spec}},
			filepath.Join(staging, ".pixi", "envs", "default")
	}
	prefix = filepath.Join(staging, filepath.Base(p.prefix))
	return [][]string{{"create", "-y", "-q", "-p", prefix, "--override-channels", "-c", channel, p.spec}}, prefix
}

func removeAll(folder, namePrefix string) {
	names, _ := fs.Glob(os.DirFS(folder), namePrefix+"*")
	for _, name := range names {
		_ = os.RemoveAll(filepath.Join(folder, name)) // what can't be removed only takes up room
	}
}
