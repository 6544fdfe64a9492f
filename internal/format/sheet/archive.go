package sheet

import (
	"archive/zip"
	"bufio"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// An archive hands out the XML parts of a workbook, within the limits on size and nesting.
type archive struct {
	ctx      context.Context
	parts    map[string]*zip.File // by name, in lower case
	unpacked uint64
}

// A damage is a fault in a workbook's structure, for which the remedy is always the same.
type damage struct{ error }

func damaged(format string, args ...any) error { return damage{fmt.Errorf(format, args...)} }

func newArchive(ctx context.Context, files []*zip.File) *archive {
	a := &archive{ctx: ctx, parts: make(map[string]*zip.File, len(files))}
	for _, file := range files {
		a.parts[strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(file.Name, `\`, "/"), "/"))] = file
	}
	return a
}

// reserve counts a part against the limit before any is unpacked. Package zip holds a part to its stated size.
func (a *archive) reserve(name string) error {
	part := a.parts[strings.ToLower(name)]
	if part == nil {
		return damaged("its part %s is missing", name)
	}
	if part.UncompressedSize64 > maxUnpacked-a.unpacked {
		return fmt.Errorf("this workbook is too large: it unpacks to at least %d MiB, and the limit is %d MiB",
			a.unpacked>>20+part.UncompressedSize64>>20, maxUnpacked>>20)
	}
	a.unpacked += part.UncompressedSize64
	return nil
}

// A visitor is told of a part's elements. At the end of one that holds no other, it gets the text inside.
type visitor interface {
	start(e element) error
	end(name string, text []byte) error
}

type element struct {
	name, parent string
	attributes   []xml.Attr
}

func (e element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name && a.Name.Space != "xmlns" {
			return a.Value
		}
	}
	return ""
}

// A starter is a visitor that looks only at tags.
type starter func(element) error

func (s starter) start(e element) error  { return s(e) }
func (starter) end(string, []byte) error { return nil }

// visit walks through a part that has been reserved.
func (a *archive) visit(name string, v visitor) error {
	content, err := a.parts[strings.ToLower(name)].Open()
	if err != nil {
		return damage{err}
	}
	defer content.Close()
	input := &tokenLimiter{Reader: bufio.NewReader(content)}
	decoder := xml.NewDecoder(input)
	open, rooted := []string{""}, false
	var text []byte
	for count := 1; ; count++ {
		if count%4096 == 0 && a.ctx.Err() != nil {
			return a.ctx.Err()
		}
		token, err := decoder.RawToken()
		switch {
		case errors.Is(err, io.EOF) && rooted && len(open) == 1:
			return nil
		case errors.Is(err, errLongToken):
			return errLongToken
		case err != nil:
			return damaged("%s: %w", name, err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) > maxDepth {
				return fmt.Errorf("this workbook's XML is nested too deeply: the limit is %d levels", maxDepth)
			}
			err = v.start(element{token.Name.Local, open[len(open)-1], token.Attr})
			open, rooted, text, input.read = append(open, token.Name.Local), true, text[:0], 0
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			if len(open) == 1 || open[len(open)-1] != token.Name.Local {
				return damaged("%s: its tags don't match", name)
			}
			err = v.end(token.Name.Local, text)
			open, text, input.read = open[:len(open)-1], text[:0], 0
		}
		if err != nil {
			return err
		}
	}
}

var errLongToken = fmt.Errorf("a text or tag in this workbook is too long: the limit is %d MiB", maxToken>>20)

// A tokenLimiter keeps the decoder, which reads by the byte, from gathering an endless token.
type tokenLimiter struct {
	*bufio.Reader
	read int // since the last tag
}

func (l *tokenLimiter) ReadByte() (byte, error) {
	l.read++
	if l.read > maxToken {
		return 0, errLongToken
	}
	return l.Reader.ReadByte()
}

// A link leads from one part to another.
type link struct{ id, kind, target string }

// links lists where a part leads. The archive itself is the part "".
func (a *archive) links(from string) ([]link, error) {
	folder, file := path.Split(from)
	name := folder + "_rels/" + file + ".rels"
	if err := a.reserve(name); err != nil {
		return nil, err
	}
	var links []link
	err := a.visit(name, starter(func(e element) error {
		if e.name != "Relationship" {
			return nil
		}
		if len(links) > 10*maxTables {
			return errManySheets
		}
		target, absolute := strings.CutPrefix(e.attribute("Target"), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		links = append(links, link{e.attribute("Id"), path.Base(e.attribute("Type")), target})
		return nil
	}))
	return links, err
}
