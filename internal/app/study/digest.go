package study

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"bilc/internal/format/sheet"
	"bilc/internal/format/solution"
)

// digest hashes a list of words. Stored folders depend on every digest in this file.
func digest(words ...string) string {
	hash := sha256.New()
	for _, word := range words {
		fmt.Fprintf(hash, "%d:%s", len(word), word)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

func digestPaths(paths []string) (string, error) {
	digests := make([]string, len(paths))
	for i, path := range paths {
		var err error
		if digests[i], err = digestPath(path); err != nil {
			return "", err
		}
	}
	return digest(digests...), nil
}

// digestPath hashes a file, or the names and contents of a folder's CSV files.
func digestPath(path string) (string, error) {
	if tables, err := sheet.Files(path); err == nil {
		var words []string
		for _, table := range tables {
			contents, err := digestPath(table)
			if err != nil {
				return "", err
			}
			words = append(words, filepath.Base(table), contents)
		}
		return digest(words...), nil
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// cardDigests are "" where a plan has no start, or no fix.
type cardDigests struct{ start, fix string }

func (e *experiment) digestCards() (d cardDigests, err error) {
	if e.start != "" {
		if d.start, err = digestPath(e.start); err != nil {
			return d, err
		}
	}
	for _, argument := range e.fix {
		if !solution.IsEntry(argument) {
			if argument, err = digestPath(argument); err != nil {
				return d, err
			}
		}
		d.fix = digest(d.fix, argument)
	}
	return d, nil
}

// of is what the cards add to the name of a method's runs.
func (d cardDigests) of(m method) (words []string) {
	if d.start != "" {
		words = append(words, "start", d.start)
	}
	if m.fixed {
		words = append(words, "fix", d.fix)
	}
	return words
}
