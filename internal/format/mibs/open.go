package mibs

import (
	"os"
	"path/filepath"
	"strings"

	"bilc/internal/format/fault"
	"bilc/lang"
)

// IsInstance reports whether a path names an MPS or an LP file, compressed or not.
func IsInstance(path string) bool { return hasEnding(path, ".mps") || IsLP(path) }

// IsLP reports whether a path names an LP file, compressed or not.
func IsLP(path string) bool { return hasEnding(path, ".lp") }

func hasEnding(path, ending string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ending)
}

// AuxiliaryPath is where the auxiliary file of an MPS file belongs: x.aux for x.mps or x.mps.gz.
func AuxiliaryPath(mpsPath string) string { return stem(mpsPath) + ".aux" }

func stem(path string) string {
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		path = path[:len(path)-len(".gz")]
	}
	return strings.TrimSuffix(path, filepath.Ext(path))
}

// FindAuxiliary returns the path of the auxiliary file beside an MPS file.
func FindAuxiliary(mpsPath string) (string, error) {
	for _, ending := range []string{".aux", ".aux.gz", ".AUX", ".txt"} {
		if info, err := os.Stat(stem(mpsPath) + ending); err == nil && !info.IsDir() {
			return stem(mpsPath) + ending, nil
		}
	}
	return "", lang.Diagnostics{lang.Errorf(fault.File(mpsPath), "there is no %s beside this file to say which columns and rows are the follower's", filepath.Base(AuxiliaryPath(mpsPath))).
		WithHint("name the auxiliary file with --aux")}
}
