package sheet

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"bilc/lang"
)

// ReadFile reads a whole file, unless it is longer than limit bytes.
func ReadFile(path string, limit int64) ([]byte, lang.Diagnostics) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, unreadable(path, err)
	}
	var content bytes.Buffer
	if info.Size() <= limit {
		content.Grow(int(info.Size()) + bytes.MinRead)
		// A pipe has no size to go by.
		if _, err := content.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
			return nil, unreadable(path, err)
		}
	}
	if max(info.Size(), int64(content.Len())) > limit {
		return nil, lang.Diagnostics{lang.Errorf(wholeFile(path), "this file is too large: the limit is %d MiB", limit>>20)}
	}
	return content.Bytes(), nil
}

func unreadable(path string, err error) lang.Diagnostics {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return lang.Diagnostics{lang.Errorf(wholeFile(path), "can't read this: %v", err)}
}

func wholeFile(path string) lang.Span { return lang.Place{Source: &lang.Source{File: path}}.Span() }
