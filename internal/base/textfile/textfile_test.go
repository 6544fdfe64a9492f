package textfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	for _, content := range []string{"é€", "\uFEFFé€", "\xE9\x80", "\xFF\xFE\xE9\x00\xAC\x20", "\xFE\xFF\x00\xE9\x20\xAC"} {
		if text, isText := Decode([]byte(content)); text != "é€" || !isText {
			t.Errorf("%q gives %q, %t", content, text, isText)
		}
	}
	if _, isText := Decode([]byte("a\x00b\x00")); isText {
		t.Error("UTF-16 with no mark passes for text")
	}
}

func TestReadKeepsToItsLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	if _, err := Read(path, 4); !errors.Is(err, ErrMissing) {
		t.Errorf("a missing file: %v", err)
	}
	if err := os.WriteFile(path, []byte("four"), 0o666); err != nil {
		t.Fatal(err)
	}
	if content, err := Read(path, 4); string(content) != "four" || err != nil {
		t.Errorf("at the limit: %q, %v", content, err)
	}
	if _, err := Read(path, 3); err == nil || !strings.Contains(err.Error(), "too large") {
		t.Errorf("over the limit: %v", err)
	}
}
