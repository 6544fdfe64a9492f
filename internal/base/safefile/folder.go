package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// CheckDir is Check for WriteDir.
func CheckDir(path string) error {
	target, err := stageFolder(path)
	if err != nil {
		return explain(path, err)
	}
	return explain(path, os.Remove(target.staging))
}

// WriteDir calls fill with an empty folder, and then moves all that it holds into the folder at path,
// or on any failure nothing. That folder is created if need be. Files in it with other names are kept.
func WriteDir(path string, fill func(dir string) error) error {
	target, err := stageFolder(path)
	if err != nil {
		return explain(path, err)
	}
	defer func() { _ = os.RemoveAll(target.staging) }()
	if err := fill(target.staging); err != nil {
		if _, ok := errors.AsType[*fs.PathError](err); ok {
			return explain(path, err)
		}
		return err
	}
	if !target.exists {
		return explain(path, os.Rename(target.staging, target.path))
	}
	return target.merge()
}

// A folder is a destination, with an empty staging folder on the same file system.
type folder struct {
	path, staging string
	exists        bool
}

func stageFolder(path string) (folder, error) {
	if path == "" {
		return folder{}, errors.New("the path is empty")
	}
	target := folder{path: filepath.Clean(path)}
	switch old, err := os.Stat(target.path); {
	case err == nil && !old.IsDir():
		return folder{}, errors.New("it is a file; name a folder")
	case err == nil:
		target.exists, target.staging = true, stagingName(target.path)
	case !errors.Is(err, fs.ErrNotExist):
		return folder{}, err
	default:
		if target.path, err = followLinks(target.path); err != nil {
			return folder{}, err
		}
		target.staging = stagingName(filepath.Dir(target.path))
	}
	return target, os.Mkdir(target.staging, 0o777)
}

// merge moves the staged entries in, one by one, and moves everything back if one fails.
func (f folder) merge() error {
	var done journal
	if err := done.moveAll(f.staging, f.path); err != nil {
		return errors.Join(err, done.undo())
	}
	for _, backup := range done.backups {
		_ = os.Remove(backup)
	}
	return nil
}

// A journal records renames, so that they can be undone.
type journal struct {
	renames []struct{ from, to string }
	backups []string
}

func (j *journal) moveAll(from, to string) error {
	entries, err := os.ReadDir(from)
	if err != nil {
		return explain(to, err)
	}
	for _, entry := range entries {
		source, destination := filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())
		switch _, statErr := os.Lstat(destination); {
		case statErr != nil:
			err = explain(destination, j.rename(source, destination))
		case entry.IsDir():
			err = j.moveAll(source, destination)
		default:
			err = explain(destination, j.replace(source, destination))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (j *journal) replace(source, destination string) error {
	target, err := findFile(destination)
	if err != nil {
		return err
	}
	if target.stream {
		return errors.New("it is not an ordinary file")
	}
	if target.old != nil {
		_ = os.Chmod(source, target.old.Mode().Perm()) // some file systems have no modes
		backup := stagingName(filepath.Dir(target.path))
		if err := j.rename(target.path, backup); err != nil {
			return err
		}
		j.backups = append(j.backups, backup)
	}
	return j.rename(source, target.path)
}

func (j *journal) rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	j.renames = append(j.renames, struct{ from, to string }{from, to})
	return nil
}

func (j *journal) undo() error {
	var failures []error
	for _, r := range slices.Backward(j.renames) {
		if err := os.Rename(r.to, r.from); err != nil {
			failures = append(failures, fmt.Errorf("can't put an earlier file back: %w", err))
		}
	}
	return errors.Join(failures...)
}
