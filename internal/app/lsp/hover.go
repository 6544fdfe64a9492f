package lsp

import (
	"fmt"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"bilc/compile"
	"bilc/lang"
)

func (d *document) hover(p protocol.TextDocumentPositionParams) (*protocol.Hover, error) {
	u, found := d.useAt(p.Position)
	if !found {
		return nil, nil
	}
	var code, size, comment string
	if u.decl != nil {
		code, size, comment = d.signature(u.decl), d.size(u.decl), u.decl.Comment
	} else {
		item := u.binder.Item
		code = d.oneLine(item.Set.Span())
		if pattern := d.oneLine(item.Pattern[0].Span().To(item.Pattern[len(item.Pattern)-1].Span())); len(item.Pattern) > 1 {
			code = "(" + pattern + ") in " + code
		} else {
			code = pattern + " in " + code
		}
		if set, ok := item.Set.(*lang.Ref); ok && set.Decl != nil {
			size, comment = d.size(set.Decl), set.Decl.Comment
		}
	}
	paragraphs := []string{"```bilevel\n" + code + "\n```", plainMarkdown(size), plainMarkdown(comment)}
	value := strings.Join(slices.DeleteFunc(paragraphs, func(text string) bool { return text == "" }), "\n\n")
	return &protocol.Hover{Contents: protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: value}, Range: new(d.span(u.span))}, nil
}

// plainMarkdown keeps a model's text from becoming links, images, HTML or emphasis.
func plainMarkdown(text string) string {
	return strings.NewReplacer(`\`, `\\`, "](", `]\(`, "]:", `]\:`, "<", `\<`, "*", `\*`, "`", "\\`").Replace(text)
}

// oneLine quotes a stretch of the model, without comments or line breaks.
func (d *document) oneLine(s lang.Span) string {
	const longest = 200
	var words []string
	for line := range strings.Lines(d.excerpt(s)) {
		if code, _, found := strings.Cut(line, "#"); found && strings.Count(code, `"`)%2 == 0 {
			line = code
		}
		words = append(words, strings.Fields(line)...)
	}
	text := []rune(strings.Join(words, " "))
	if len(text) > longest {
		return string(text[:longest]) + " ..."
	}
	return string(text)
}

// signature is a declaration with its domain and attributes, but no value.
func (d *document) signature(decl *lang.Decl) string {
	signature := decl.Kind.String() + " " + decl.Name.Text
	if decl.Index != nil {
		signature += "[" + d.oneLine(decl.Index.Span) + "]"
	}
	separator := " "
	for _, attribute := range decl.Attributes {
		signature, separator = signature+separator+d.oneLine(attribute.Span), ", "
	}
	return signature
}

func (d *document) size(decl *lang.Decl) string {
	size, known := d.sizes[nameOf(decl)]
	if !known || decl.Kind == lang.LeaderDecl {
		return ""
	}
	words := describe(decl, size)
	if decl.Block != nil && decl.Block.Index != nil {
		words += ", over all of " + decl.Block.Name.Text
	}
	return words
}

func describe(decl *lang.Decl, size compile.Size) string {
	look := lookOf(decl.Kind)
	entries, members := count(size.Entries, look.one, look.many), count(size.Members, "member", "members")
	switch {
	case decl.Kind == lang.SetDecl && decl.Index == nil:
		return strings.TrimSuffix(members+": "+size.Sample, ": ")
	case decl.Kind == lang.SetDecl:
		return entries + ", with " + members + " in all"
	case size.Sample != "":
		return "= " + size.Sample
	case size.Sparse && decl.Value == nil:
		return entries + " from the data; any other has the default"
	case size.Sparse:
		return entries + " other than 0"
	}
	return entries
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
