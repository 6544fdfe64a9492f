// Package safefile writes files and folders whole or not at all.
//
// New contents are staged beside their destination and renamed into place, so a failure, a full
// disk or a kill leaves what was there before. A symbolic link is followed and kept.
package safefile

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Check reports whether Write is likely to succeed, and changes nothing. Call it before long work.
func Check(path string) error {
	target, err := findFile(path)
	if err != nil || target.stream {
		return explain(path, err)
	}
	staged, err := target.stage()
	if err != nil {
		return explain(path, err)
	}
	return explain(path, errors.Join(staged.Close(), os.Remove(staged.Name())))
}

// Write replaces the file at path with what fill writes. The writer is buffered. An error from
// fill is returned as it is. A device or a pipe, such as /dev/stdout, gets nothing unless fill succeeds.
func Write(path string, fill func(io.Writer) error) error {
	target, err := findFile(path)
	if err != nil {
		return explain(path, err)
	}
	if target.stream {
		var contents bytes.Buffer
		if err := fill(&contents); err != nil {
			return err
		}
		return explain(path, target.writeStream(contents.Bytes()))
	}

	staged, err := target.stage()
	if err != nil {
		return explain(path, err)
	}
	defer discard(staged)
	buffer := bufio.NewWriterSize(staged, 1<<16)
	fillErr := fill(buffer)
	// The buffer remembers a failed write, which is then the cause of fill's error.
	if err := buffer.Flush(); err != nil {
		return explain(path, err)
	}
	if fillErr != nil {
		return fillErr
	}
	return explain(path, target.replaceWith(staged))
}

// WriteBytes is Write for contents that are already in memory.
func WriteBytes(path string, contents []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(contents)
		return err
	})
}

// IsStream reports whether path names a device, a pipe, or this process's own output.
func IsStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && isStream(info)
}

// Replaces reports whether writing to output would change the file or folder at input.
func Replaces(output, input string) bool {
	target, targetErr := os.Stat(output)
	source, sourceErr := os.Stat(input)
	return targetErr == nil && sourceErr == nil && os.SameFile(target, source) && !isStream(target)
}

func isStream(info fs.FileInfo) bool {
	return !info.IsDir() && !info.Mode().IsRegular() || standardStream(info) != nil
}

// A file is a destination.
type file struct {
	path   string      // with links followed, unless it is a stream
	old    fs.FileInfo // nil if nothing is there yet
	stream bool        // it is written to, and can't be replaced
}

func findFile(path string) (file, error) {
	if path == "" {
		return file{}, errors.New("the path is empty")
	}
	old, err := os.Stat(path)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return file{}, err
	case os.IsPathSeparator(path[len(path)-1]), err == nil && old.IsDir():
		return file{}, errors.New("it is a folder; name a file")
	case err == nil && isStream(old):
		return file{path: path, old: old, stream: true}, nil
	case err == nil:
		// Renaming would get round a file's protection, so ask as an ordinary write would.
		probe, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return file{}, err
		}
		_ = probe.Close()
	}
	path, err = followLinks(path)
	return file{path: path, old: old}, err
}

// standardStream is standard output or error if that is the file described, and otherwise nil.
func standardStream(info fs.FileInfo) *os.File {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if other, err := stream.Stat(); err == nil && os.SameFile(info, other) {
			return stream
		}
	}
	return nil
}

func (f file) writeStream(contents []byte) error {
	if stream := standardStream(f.old); stream != nil {
		_, err := stream.Write(contents)
		return err
	}
	return os.WriteFile(f.path, contents, 0o666)
}

func (f file) stage() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if f.old != nil {
		mode = f.old.Mode().Perm()
	}
	return os.OpenFile(stagingName(filepath.Dir(f.path)), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

func (f file) replaceWith(staged *os.File) error {
	if f.old != nil {
		_ = staged.Chmod(f.old.Mode().Perm()) // undoes the umask; some file systems have no modes
		// Without this, a power cut after the rename could lose both versions.
		if err := staged.Sync(); err != nil {
			return err
		}
	}
	if err := staged.Close(); err != nil {
		return err
	}
	return os.Rename(staged.Name(), f.path)
}

// discard does nothing once the staged file has been renamed.
func discard(staged *os.File) {
	_ = staged.Close()
	_ = os.Remove(staged.Name())
}

func stagingName(folder string) string {
	return filepath.Join(folder, ".bilc-"+rand.Text()[:12]+".tmp")
}

// followLinks is filepath.EvalSymlinks for a path whose last part needn't exist.
func followLinks(path string) (string, error) {
	const maxLinks = 64
	for range maxLinks {
		folder, name := filepath.Split(path)
		resolved, err := filepath.EvalSymlinks(folder + ".")
		if errors.Is(err, fs.ErrNotExist) {
			return "", fmt.Errorf("there is no folder %s; create it first", filepath.Clean(folder))
		} else if err != nil {
			return "", err
		}
		path = filepath.Join(resolved, name)
		if info, err := os.Lstat(path); err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, nil //nolint:nilerr // a path that isn't there yet is no link
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			path = resolved + string(filepath.Separator) + path
		}
	}
	return "", errors.New("too many symbolic links")
}

// explain names the path that the user gave, and not a staged one.
func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	} else if cause, ok := errors.AsType[*os.LinkError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("can't write %s: %w", path, err)
}
