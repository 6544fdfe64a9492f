// Package textfile reads a user's file within a limit, and turns its bytes into text.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"bilc/internal/base/memory"
)

// Decode reads UTF-8, UTF-16 with a byte order mark, or else Windows-1252. What holds a NUL is no text.
func Decode(content []byte) (text string, isText bool) {
	var unmarked transform.Transformer = transform.Nop
	if !utf8.Valid(content) {
		unmarked = charmap.Windows1252.NewDecoder()
	}
	text, _, err := transform.String(unicode.BOMOverride(unmarked), string(content))
	return text, err == nil && utf8.ValidString(text) && !strings.Contains(text, "\x00")
}

// Read reads a whole file or pipe, unless it is longer than limit bytes. An error leaves out the path.
func Read(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Cause(err)
	}
	defer file.Close()
	return ReadFile(file, limit)
}

// ReadFile is Read for a file that is open, such as standard input.
func ReadFile(file *os.File, limit int64) ([]byte, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, Cause(err)
	} else if info.IsDir() {
		return nil, errors.New("it is a folder")
	}
	tooLarge := fmt.Errorf("it is too large: the limit is %d MiB", limit>>20)
	if most := memory.LargestFile(); most < limit {
		limit, tooLarge = most, fmt.Errorf("it is too large for the memory limit of %s", memory.Size(memory.Limit()))
	}
	content := bytes.NewBuffer([]byte{}) // never nil
	if info.Size() <= limit {
		content.Grow(int(info.Size()) + bytes.MinRead)
		_, err = content.ReadFrom(io.LimitReader(file, limit+1))
	}
	if max(info.Size(), int64(content.Len())) > limit {
		return nil, tooLarge
	}
	return content.Bytes(), Cause(err)
}

// ErrMissing is the Cause of a file that is not there.
var ErrMissing = errors.New("there is no such file")

// Cause is a file's error without the operation and the path.
func Cause(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return ErrMissing
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	return err
}
