package lsp

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"bilc/internal/load"
	"bilc/lang"
)

func refusal(format string, args ...any) error {
	return &jsonrpc2.Error{Code: codeRequestFailed, Message: fmt.Sprintf(format, args...)}
}

func (d *document) prepareRename(p protocol.TextDocumentPositionParams) (*protocol.Range, error) {
	if u, found := d.useAt(p.Position); found {
		return new(d.span(u.span)), nil
	}
	return nil, nil
}

// rename refuses whatever would change the model's meaning.
func (s *server) rename(d *document, p protocol.RenameParams) (*protocol.WorkspaceEdit, error) {
	target, found := d.useAt(p.Position)
	switch {
	case !found:
		return nil, refusal("there is no name here to rename")
	case !lang.IsName(p.NewName):
		return nil, refusal("%q is no name: use letters, digits and _, and no reserved word", p.NewName)
	case !d.tree.Sound():
		return nil, refusal("correct the model's errors first, so that every use of %s can be found", target.name().Text)
	}
	var edits []protocol.TextEdit
	for _, u := range d.uses {
		if u.symbol == target.symbol {
			edits = append(edits, protocol.TextEdit{Range: d.span(u.span), NewText: p.NewName})
		}
	}
	renamed := newDocument(d.uri, d.version, d.edited(edits))
	if !renamed.tree.Sound() || !slices.Equal(renamed.bindings(), d.bindings()) {
		return nil, refusal("%s is already in use there; choose another name", p.NewName)
	}
	changes := map[protocol.DocumentUri][]protocol.TextEdit{d.uri: edits}
	if decl := target.decl; decl != nil && (decl.Kind == lang.SetDecl || decl.Kind == lang.ParamDecl) {
		s.renameInData(d, decl, p.NewName, changes)
	}
	return &protocol.WorkspaceEdit{Changes: changes}, nil
}

// edited applies edits that do not overlap.
func (t text) edited(edits []protocol.TextEdit) string {
	edits = slices.SortedFunc(slices.Values(edits), func(a, b protocol.TextEdit) int { return t.offset(a.Range.Start) - t.offset(b.Range.Start) })
	var out strings.Builder
	done := 0
	for _, edit := range edits {
		out.WriteString(t.content[done:t.offset(edit.Range.Start)] + edit.NewText)
		done = max(t.offset(edit.Range.Start), t.offset(edit.Range.End))
	}
	return out.String() + t.content[done:]
}

// bindings gives, for each use, the first use of the same symbol.
func (d *document) bindings() []int {
	first, bindings := map[symbol]int{}, make([]int, len(d.uses))
	for i, u := range d.uses {
		if _, seen := first[u.symbol]; !seen {
			first[u.symbol] = i
		}
		bindings[i] = first[u.symbol]
	}
	return bindings
}

// renameInData changes the key in the model's JSON files. Tables are left to the user, who is told.
func (s *server) renameInData(d *document, decl *lang.Decl, name string, changes map[protocol.DocumentUri][]protocol.TextEdit) {
	for _, statement := range d.tree.Data {
		path := d.dataPath(statement)
		if !strings.EqualFold(filepath.Ext(path), ".json") {
			s.notify(protocol.ServerWindowShowMessage, protocol.ShowMessageParams{
				Type:    protocol.MessageTypeWarning,
				Message: fmt.Sprintf("If %s names %s, rename it there too.", statement.Value, decl.Name.Text),
			})
			continue
		}
		for key := range load.JSONFile(path).Fields() {
			if key.Text() == decl.Name.Text {
				changes[uriOf(path)] = []protocol.TextEdit{{Range: newText(key.Span().Source.Text).span(key.Span()), NewText: `"` + name + `"`}}
			}
		}
	}
}
