package highs

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"
)

// ErrNotFound means that no usable library is in any of the usual places.
var ErrNotFound = errors.New("the HiGHS library was not found")

// libraries maps each path that has been loaded to its *Library. None is ever unloaded.
var libraries sync.Map

// Find loads the library from BILC_HIGHS if that is set. Otherwise it looks beside the binary, in the
// active conda prefix, on the system's paths and in bilc's cache, and passes over a copy that it can't use.
func Find() (*Library, error) {
	if path := os.Getenv("BILC_HIGHS"); path != "" {
		return findNamed(path)
	}
	paths := candidates()
	// Once a library is loaded, the loader answers to its bare name too, which no other process could use.
	for _, path := range paths {
		if library, ok := libraries.Load(path); ok {
			return library.(*Library), nil
		}
	}
	failure := ErrNotFound
	for _, path := range paths {
		library, err := loadOnce(path)
		if err == nil {
			return library, nil
		}
		if filepath.IsAbs(path) {
			failure = fmt.Errorf("%w\n  passed over: %w", failure, err)
		}
	}
	return nil, failure
}

// findNamed takes the library's file, its folder or the prefix that it is installed under.
func findNamed(path string) (*Library, error) {
	if found := append(librariesIn(path), librariesIn(libraryFolder(path))...); len(found) > 0 {
		path = found[0]
	}
	if absolute, err := filepath.Abs(path); err == nil && exists(path) {
		path = absolute
	}
	library, err := loadOnce(path)
	if err != nil {
		return nil, fmt.Errorf("BILC_HIGHS names no usable library: %w\n  hint: correct BILC_HIGHS, or unset it and run: bilc setup", err)
	}
	return library, nil
}

func loadOnce(path string) (*Library, error) {
	if library, ok := libraries.Load(path); ok {
		return library.(*Library), nil
	}
	library, err := Load(path)
	if err != nil {
		return nil, err
	}
	libraries.Store(path, library)
	return library, nil
}

func candidates() []string {
	var paths []string
	if binary, err := os.Executable(); err == nil {
		paths = librariesIn(filepath.Dir(binary))
	}
	if prefix := os.Getenv("CONDA_PREFIX"); prefix != "" {
		paths = append(paths, librariesIn(libraryFolder(prefix))...)
	}
	if runtime.GOOS == "darwin" {
		// Given a bare name, the loader would try the working folder too, and would miss Homebrew's.
		paths = append(paths, librariesIn("/opt/homebrew/lib")...)
		paths = append(paths, librariesIn("/usr/local/lib")...)
	} else {
		paths = append(paths, fileNames()...)
	}
	if prefix, err := CachePrefix(); err == nil {
		paths = append(paths, librariesIn(libraryFolder(prefix))...)
	}
	return paths
}

func fileNames() []string {
	switch runtime.GOOS {
	case "windows":
		return []string{"highs.dll", "libhighs.dll"}
	case "darwin":
		return []string{"libhighs.1.dylib", "libhighs.dylib"}
	}
	return []string{"libhighs.so.1", "libhighs.so"}
}

// libraryFolder is where a conda prefix keeps its shared libraries.
func libraryFolder(prefix string) string {
	if runtime.GOOS == "windows" {
		return filepath.Join(prefix, "Library", "bin")
	}
	return filepath.Join(prefix, "lib")
}

// librariesIn returns the library in a folder, if there is one.
func librariesIn(folder string) []string {
	for _, name := range fileNames() {
		if path := filepath.Join(folder, name); exists(path) {
			return []string{path}
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// CachePrefix is the conda prefix that bilc installs HiGHS under.
func CachePrefix() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no cache folder: %w", err)
	}
	return filepath.Abs(filepath.Join(cache, "bilc", "highs"))
}

// LoadFrom loads the library of a conda prefix.
func LoadFrom(prefix string) (*Library, error) {
	if found := librariesIn(libraryFolder(prefix)); len(found) > 0 {
		return loadOnce(found[0])
	}
	return nil, fmt.Errorf("%w in %s", ErrNotFound, prefix)
}
