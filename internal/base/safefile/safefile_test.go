//go:build unix

package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
)

type files = map[string]string

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fillWith(contents files) func(string) error {
	return func(dir string) error {
		for name, text := range contents {
			path := filepath.Join(dir, name)
			if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
				return err
			}
		}
		return nil
	}
}

// enter changes to a new folder with these files.
func enter(t *testing.T, contents files) {
	t.Helper()
	t.Chdir(t.TempDir())
	must(t, fillWith(contents)("."))
}

// expect compares the whole current folder, so that anything left behind shows.
func expect(t *testing.T, want files) {
	t.Helper()
	got := files{}
	must(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if target, notLink := os.Readlink(path); notLink == nil {
			got[path] = "-> " + target
		} else if text, notFile := os.ReadFile(path); notFile == nil || strings.HasSuffix(entry.Name(), ".tmp") {
			got[path] = string(text)
		}
		return err
	}))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("the folder differs (-want +got):\n%s", diff)
	}
}

func TestWriteReplacesAndKeepsTheMode(t *testing.T) {
	enter(t, files{"old": "before"})
	must(t, os.Chmod("old", 0o660))
	must(t, Check("other"))
	must(t, WriteBytes("old", []byte("after")))
	must(t, WriteBytes("new", []byte("fresh")))
	expect(t, files{"old": "after", "new": "fresh"})
	if info, err := os.Stat("old"); err != nil || info.Mode().Perm() != 0o660 {
		t.Errorf("the mode was lost: %v, %v", info, err)
	}
}

func TestFailedFillLeavesTheOldFile(t *testing.T) {
	enter(t, files{"old": "before"})
	failure := errors.New("no more")
	err := Write("old", func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	expect(t, files{"old": "before"})
}

// A limit on the size of files fails a write part of the way through, as a full disk does.
func TestFullDiskLeavesTheOldFiles(t *testing.T) {
	before := files{"old": "before", "dir/a": "before"}
	enter(t, before)
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	large := strings.Repeat("x", 2<<20)
	fileErr := Write("old", func(w io.Writer) error {
		_, _ = io.WriteString(w, large) // a caller that ignores the error is still told
		return nil
	})
	dirErr := WriteDir("dir", fillWith(files{"a": "after", "b": large}))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))

	for path, err := range map[string]error{"old": fileErr, "dir": dirErr} {
		if err == nil || err.Error() != "can't write "+path+": file too large" {
			t.Errorf("%s: got %v", path, err)
		}
	}
	expect(t, before)
}

func TestLinksAreFollowedAndKept(t *testing.T) {
	enter(t, files{"store/real": "before"})
	must(t, os.Symlink("store/real", "link"))
	must(t, os.Symlink("store/absent", "dangling"))
	must(t, os.Symlink("store", "shelf"))
	must(t, WriteBytes("link", []byte("after")))
	must(t, WriteBytes("dangling", []byte("new")))
	must(t, WriteDir("shelf", fillWith(files{"a": "1"})))
	expect(t, files{
		"link": "-> store/real", "dangling": "-> store/absent", "shelf": "-> store",
		"store/real": "after", "store/absent": "new", "store/a": "1",
	})
}

func TestPipeIsWrittenToAndNotReplaced(t *testing.T) {
	enter(t, nil)
	must(t, syscall.Mkfifo("pipe", 0o600))
	must(t, Check("pipe"))
	read := make(chan []byte)
	go func() {
		text, _ := os.ReadFile("pipe")
		read <- text
	}()
	must(t, WriteBytes("pipe", []byte("through")))
	if got := string(<-read); got != "through" {
		t.Errorf("read %q", got)
	}
}

func TestRedirectedOutputIsAppendedTo(t *testing.T) {
	enter(t, files{"log": "first "})
	log, err := os.OpenFile("log", os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	defer log.Close()
	stdout := os.Stdout
	os.Stdout = log
	err = WriteBytes("log", []byte("second"))
	os.Stdout = stdout
	must(t, err)
	expect(t, files{"log": "first second"})
}

func TestUnwritablePaths(t *testing.T) {
	before := files{"file": "kept", "dir/a": "kept"}
	enter(t, before)
	for _, test := range []struct {
		err  error
		want string
	}{
		{Check("absent/x.json"), "can't write absent/x.json: there is no folder absent; create it first"},
		{Check("dir"), "can't write dir: it is a folder; name a file"},
		{Check("new/"), "can't write new/: it is a folder; name a file"},
		{Check("file/x"), "can't write file/x: not a directory"},
		{CheckDir("file"), "can't write file: it is a file; name a folder"},
		{CheckDir("absent/x"), "can't write absent/x: there is no folder absent; create it first"},
	} {
		if test.err == nil || test.err.Error() != test.want {
			t.Errorf("got %v, want %s", test.err, test.want)
		}
	}
	expect(t, before)
}

func TestWriteDirKeepsOtherFiles(t *testing.T) {
	enter(t, files{"dir/a": "before", "dir/notes": "mine", "dir/sub/b": "mine"})
	must(t, CheckDir("dir"))
	must(t, CheckDir("other"))
	must(t, WriteDir("dir", fillWith(files{"a": "after", "sub/c": "new"})))
	must(t, WriteDir("new/", fillWith(files{"a": "fresh"})))
	expect(t, files{"dir/a": "after", "dir/notes": "mine", "dir/sub/b": "mine", "dir/sub/c": "new", "new/a": "fresh"})
}

func TestWriteDirUndoesAPartialMove(t *testing.T) {
	before := files{"dir/a": "before", "dir/z/in the way": "mine"}
	enter(t, before)
	if err := WriteDir("dir", fillWith(files{"a": "after", "b": "new", "z": "blocked"})); err == nil {
		t.Error("a file replaced a folder")
	}
	expect(t, before)
}
