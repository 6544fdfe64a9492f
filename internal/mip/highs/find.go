package highs

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// ErrNotFound means that no usable library is in any of the usual places.
var ErrNotFound = errors.New("the HiGHS library was not found")

// found holds the library that each value of BILC_HIGHS has led to. None is ever unloaded.
var found = struct {
	sync.Mutex
	libraries map[string]*Library
}{libraries: map[string]*Library{}}

// Find loads the library from BILC_HIGHS if that is set. Otherwise it looks beside the binary, in the
// active conda prefix, on the system's paths and in bilc's cache, and passes over a copy that it can't use.
// It takes one with a faulty presolve only if there is no other.
func Find() (*Library, error) {
	found.Lock()
	defer found.Unlock()
	named := os.Getenv("BILC_HIGHS")
	if library := found.libraries[named]; library != nil {
		return library, nil
	}
	var faulty *Library
	failure := ErrNotFound
	for _, path := range faultyLast(candidates(named)) {
		library, err := load(path)
		switch {
		case err == nil && library.FaultyPresolve && named == "":
			faulty = cmp.Or(faulty, library)
		case err == nil:
			found.libraries[named] = library
			return library, nil
		case named != "":
			return nil, fmt.Errorf("BILC_HIGHS names no usable library: %w\n  hint: correct BILC_HIGHS, or unset it and run: bilc setup", err)
		case filepath.IsAbs(path):
			failure = fmt.Errorf("%w\n  passed over: %w", failure, err)
		}
	}
	if faulty != nil {
		found.libraries[named] = faulty
		return faulty, nil
	}
	return nil, failure
}

// FindAgain is Find after an installation, which may have brought a better library.
func FindAgain() (*Library, error) {
	found.Lock()
	clear(found.libraries)
	found.Unlock()
	return Find()
}

// faultyLast goes by the version in a file's name, so that such a library needn't be loaded beside another.
// Once it is, the system's loader would give it for the bare name too.
func faultyLast(paths []string) []string {
	var sound, faulty []string
	for _, path := range paths {
		if version := strings.TrimLeftFunc(filepath.Base(target(path)), func(r rune) bool { return !unicode.IsDigit(r) }); HasFaultyPresolve(version) {
			faulty = append(faulty, path)
		} else {
			sound = append(sound, path)
		}
	}
	return append(sound, faulty...)
}

// target follows the links of an absolute path.
func target(path string) string {
	if file, err := filepath.EvalSymlinks(path); err == nil && filepath.IsAbs(path) {
		return file
	}
	return path
}

// candidates lists the paths to try, and the bare names for the system's loader. What is named may be the
// library's file, its folder, the prefix that it is installed under, or a bare name.
func candidates(named string) []string {
	if named != "" {
		return append(existing([]string{named, libraryFolder(named)}, append(fileNames(), "")), named)[:1]
	}
	var near, far []string
	if binary, err := os.Executable(); err == nil {
		near = append(near, filepath.Dir(binary))
	}
	if prefix := os.Getenv("CONDA_PREFIX"); prefix != "" {
		near = append(near, libraryFolder(prefix))
	}
	if prefix, err := CachePrefix(); err == nil {
		far = append(far, libraryFolder(prefix))
	}
	system := fileNames()
	if runtime.GOOS == "darwin" {
		// Given a bare name, the loader would try the working folder too, and would miss Homebrew's.
		system = existing([]string{"/opt/homebrew/lib", "/usr/local/lib"}, fileNames())
	}
	return slices.Concat(existing(near, fileNames()), system, existing(far, fileNames()))
}

// existing gives, for each folder, the absolute path of the first of the files that it has.
func existing(folders, names []string) (paths []string) {
	for _, folder := range folders {
		for _, name := range names {
			path, _ := filepath.Abs(filepath.Join(folder, name))
			if info, err := os.Stat(path); err == nil && !info.IsDir() {
				paths = append(paths, path)
				break
			}
		}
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

// CachePrefix is the conda prefix that bilc installs HiGHS under.
func CachePrefix() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no cache folder: %w", err)
	}
	return filepath.Abs(filepath.Join(cache, "bilc", "highs"))
}
