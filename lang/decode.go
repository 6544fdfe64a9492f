package lang

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// decode makes a Source of UTF-8 text, or of UTF-16 with a byte order mark.
func decode(file string, content []byte) (*Source, Diagnostics) {
	source := &Source{File: file}
	switch {
	case bytes.HasPrefix(content, []byte{0xFF, 0xFE}):
		source.Text = fromUTF16(content[2:], binary.LittleEndian)
	case bytes.HasPrefix(content, []byte{0xFE, 0xFF}):
		source.Text = fromUTF16(content[2:], binary.BigEndian)
	default:
		source.Text = strings.TrimPrefix(string(content), "\uFEFF")
	}
	offset := strings.IndexByte(source.Text, 0)
	if !utf8.ValidString(source.Text) {
		offset = strings.IndexRune(source.Text, utf8.RuneError)
	}
	if offset >= 0 {
		fault := Errorf(source.placeAt(offset).Span(), "this file is not UTF-8 text")
		return source, Diagnostics{fault.WithHint("save it again with the encoding UTF-8")}
	}
	return source, nil
}

func fromUTF16(content []byte, order binary.ByteOrder) string {
	units := make([]uint16, len(content)/2)
	for i := range units {
		units[i] = order.Uint16(content[2*i:])
	}
	return string(utf16.Decode(units))
}
