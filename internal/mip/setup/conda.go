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

// install puts HiGHS into bilc's cache with the first conda tool that succeeds, and loads it.
//
// The cache only ever holds a whole installation: one is made beside it and renamed into place, which
// the library's relative run path allows. Processes take turns, and later ones use the first one's work.
func install(ctx context.Context, notices io.Writer) (*highs.Library, error) {
	tools := condaTools()
	if len(tools) == 0 {
		return nil, errors.New("none of micromamba, mamba, conda and pixi is on PATH")
	}
	prefix, err := highs.CachePrefix()
	if err != nil {
		return nil, err
	}
	lock := flock.New(prefix+".lock", flock.SetPermissions(0o666)) // the system releases it if its holder dies
	err = os.MkdirAll(filepath.Dir(prefix), 0o777)
	if err == nil {
		_, err = lock.TryLockContext(ctx, 50*time.Millisecond)
	}
	if err != nil {
		return nil, fmt.Errorf("can't install HiGHS: %w", err)
	}
	defer lock.Close()
	if library, err := highs.FindAgain(); err == nil && !library.FaultyPresolve {
		return library, nil
	}
	var failures []error
	for _, tool := range tools {
		fmt.Fprintf(notices, "Installing HiGHS from %s with %s, once, into %s\n", channel, toolName(tool), prefix)
		library, err := installWith(ctx, tool, prefix)
		if err == nil {
			return library, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		failures = append(failures, fmt.Errorf("%s could not install HiGHS: %w", toolName(tool), err))
	}
	return nil, errors.Join(failures...)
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

func installWith(ctx context.Context, tool, prefix string) (*highs.Library, error) {
	cache := filepath.Dir(prefix)
	const partial = "partial-"
	removeAll(cache, partial) // left by installs that were killed
	defer removeAll(cache, partial)
	staging, err := os.MkdirTemp(cache, partial)
	if err != nil {
		return nil, err
	}
	commands, made := condaCommands(tool, staging)
	for _, args := range commands {
		cmd := exec.Command(tool, args...)
		cmd.Dir = staging
		if log, err := process.Run(ctx, cmd, process.Kill); err != nil {
			return nil, fmt.Errorf("%w\n%s", err, process.Tail(log))
		}
	}
	if err := os.RemoveAll(prefix); err != nil { // a damaged installation
		return nil, err
	}
	if err := os.Rename(made, prefix); err != nil {
		return nil, err
	}
	return highs.FindAgain()
}

// condaCommands returns the arguments of each run of a tool, and the prefix that they make.
func condaCommands(tool, staging string) (commands [][]string, prefix string) {
	if toolName(tool) == "pixi" {
		manifest := filepath.Join(staging, "pixi.toml")
		return [][]string{{"init", "-c", channel, staging}, {"add", "--manifest-path", manifest, spec}},
			filepath.Join(staging, ".pixi", "envs", "default")
	}
	prefix = filepath.Join(staging, "highs")
	return [][]string{{"create", "-y", "-q", "-p", prefix, "--override-channels", "-c", channel, spec}}, prefix
}

func removeAll(folder, namePrefix string) {
	names, _ := fs.Glob(os.DirFS(folder), namePrefix+"*")
	for _, name := range names {
		_ = os.RemoveAll(filepath.Join(folder, name)) // what can't be removed only takes up room
	}
}
