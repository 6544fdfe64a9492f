// Package testenv gives tests what they need from outside their own folder, or a visible skip.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// Root is the path of a file in the repository, such as Root(t, "testdata/models/mpatron.bilevel").
func Root(t testing.TB, path string) string {
	t.Helper()
	root, err := ModuleRoot()
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Join(root, filepath.FromSlash(path))
}

// Shared is a path in the folder "shared" beside the repository, which holds data that can't be
// redistributed. The test is skipped where the path is absent.
func Shared(t testing.TB, path string) string {
	t.Helper()
	full := Root(t, "../shared/"+path)
	if _, err := os.Stat(full); err != nil {
		t.Skipf("../shared/%s is absent", path)
	}
	return full
}

// Program is the path of a program on PATH. The test is skipped where there is none.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Lacks(t, name+" is not on PATH")
	}
	return path
}

// Lacks skips a test for want of something that can be installed, or fails it if BILC_TEST_ALL is set.
func Lacks(t testing.TB, reason string) {
	t.Helper()
	if Complete() {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// Complete reports whether every solver and program is meant to be there, as in .ci/run.
func Complete() bool { return os.Getenv("BILC_TEST_ALL") != "" }

// ModuleRoot is the folder of the repository, which holds the working folder.
var ModuleRoot = sync.OnceValues(func() (string, error) {
	dir, err := os.Getwd()
	for err == nil {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir, nil
		} else if dir == filepath.Dir(dir) {
			err = missing
		}
		dir = filepath.Dir(dir)
	}
	return "", err
})
