package lsp

import (
	"context"
	"slices"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"bilc/compile"
	"bilc/lang"
)

// A document is one version of an open model.
type document struct {
	text
	uri     protocol.DocumentUri
	version protocol.Integer
	tree    *lang.Model
	faults  lang.Diagnostics // of the text alone
	uses    []use

	// These outlive a version, until the next one has been grounded.
	sizes     map[declName]compile.Size
	published map[protocol.DocumentUri][]protocol.Diagnostic
	cancel    context.CancelFunc
}

// A declName finds a declaration again in another version.
type declName struct {
	block, name string
	kind        lang.DeclKind
}

func nameOf(decl *lang.Decl) declName {
	name := declName{name: decl.Name.Text, kind: decl.Kind}
	if decl.Block != nil {
		name.block = decl.Block.Name.Text
	}
	return name
}

// A symbol is what a name stands for: a declaration or a binder.
type symbol struct {
	decl   *lang.Decl
	binder *lang.Binder
}

func (s symbol) name() lang.Ident {
	if s.decl != nil {
		return s.decl.Name
	}
	return s.binder.Name
}

// A use is a name in the text, where it is declared included.
type use struct {
	symbol
	span lang.Span
}

func newDocument(uri protocol.DocumentUri, version protocol.Integer, content string) *document {
	d := &document{text: newText(content), uri: uri, version: version, cancel: func() {}}
	d.tree, d.faults = lang.Parse(pathOf(uri), []byte(content))
	for _, decl := range d.tree.Decls {
		if decl.Name.Text != "" {
			d.uses = append(d.uses, use{symbol{decl: decl}, decl.Name.Span})
		}
		decl.Walk(d.noteUse)
	}
	directed := slices.Concat(d.tree.Equilibria...)
	for _, show := range d.tree.Shows {
		directed = append(directed, show.Name, show.By)
	}
	for _, rule := range d.tree.Rules {
		directed = append(directed, rule.Name)
	}
	for _, ref := range directed {
		if ref != nil {
			lang.Walk(ref, d.noteUse)
		}
	}
	return d
}

func (d *document) noteUse(e lang.Expr) bool {
	if ref, ok := e.(*lang.Ref); ok && (ref.Decl != nil || ref.Binder != nil) {
		d.uses = append(d.uses, use{symbol{ref.Decl, ref.Binder}, ref.Name.Span})
	}
	return true
}

// changed applies edits. We ask for whole texts, but take ranges too.
func (d *document) changed(changes []protocol.TextDocumentContentChangeEvent) string {
	content := d.content
	for _, change := range changes {
		if change.Range == nil {
			content = change.Text
		} else {
			content = newText(content).edited([]protocol.TextEdit{{Range: *change.Range, NewText: change.Text}})
		}
	}
	return content
}

func (d *document) useAt(p protocol.Position) (use, bool) {
	for _, u := range d.uses {
		if d.touches(u.span, p) {
			return u, true
		}
	}
	return use{}, false
}

func (d *document) location(s lang.Span) protocol.Location {
	return protocol.Location{URI: d.uri, Range: d.span(s)}
}

func (d *document) definition(p protocol.TextDocumentPositionParams) (*protocol.Location, error) {
	if u, found := d.useAt(p.Position); found {
		return new(d.location(u.name().Span)), nil
	}
	for _, statement := range d.tree.Data {
		if d.touches(statement.Span(), p.Position) {
			return &protocol.Location{URI: uriOf(d.dataPath(statement))}, nil
		}
	}
	return nil, nil
}

func (d *document) references(p protocol.ReferenceParams) ([]protocol.Location, error) {
	target, _ := d.useAt(p.Position)
	var locations []protocol.Location
	for _, u := range d.uses {
		if u.symbol == target.symbol && (p.Context.IncludeDeclaration || u.span != u.name().Span) {
			locations = append(locations, d.location(u.span))
		}
	}
	return locations, nil
}

func (d *document) outline(documentParams) ([]protocol.DocumentSymbol, error) {
	symbols := []protocol.DocumentSymbol{}
	for _, decl := range d.tree.Decls {
		if decl.Block == nil && decl.Name.Text != "" {
			symbols = append(symbols, d.outlined(decl))
		}
	}
	return symbols, nil
}

func (d *document) outlined(decl *lang.Decl) protocol.DocumentSymbol {
	out := protocol.DocumentSymbol{
		Name: decl.Name.Text, Detail: new(d.signature(decl)), Kind: lookOf(decl.Kind).symbol,
		Range: d.span(decl.Span), SelectionRange: d.span(decl.Name.Span),
	}
	for _, inner := range decl.Body {
		if inner.Name.Text != "" {
			out.Children = append(out.Children, d.outlined(inner))
		}
	}
	return out
}

// A look is how an editor shows one kind of declaration.
type look struct {
	symbol     protocol.SymbolKind
	completion protocol.CompletionItemKind
	one, many  string // what its instances are called
}

func lookOf(kind lang.DeclKind) look {
	switch kind {
	case lang.SetDecl:
		return look{protocol.SymbolKindEnum, protocol.CompletionItemKindEnum, "set", "sets"}
	case lang.ParamDecl:
		return look{protocol.SymbolKindConstant, protocol.CompletionItemKindConstant, "entry", "entries"}
	case lang.LeaderDecl, lang.FollowerDecl:
		return look{protocol.SymbolKindModule, protocol.CompletionItemKindModule, "follower", "followers"}
	case lang.VarDecl:
		return look{protocol.SymbolKindVariable, protocol.CompletionItemKindVariable, "variable", "variables"}
	case lang.CheckDecl, lang.ConstraintDecl:
		return look{protocol.SymbolKindOperator, protocol.CompletionItemKindOperator, "row", "rows"}
	}
	return look{protocol.SymbolKindFunction, protocol.CompletionItemKindField, "entry", "entries"}
}

// formatting changes nothing in a text with a syntax error.
func (d *document) formatting(documentParams) ([]protocol.TextEdit, error) {
	formatted, faults := lang.Format(d.tree.Source.File, []byte(d.content))
	if faults.HasErrors() || string(formatted) == d.content {
		return []protocol.TextEdit{}, nil
	}
	whole := protocol.Range{End: d.position(len(d.starts), len(d.content)+1)}
	return []protocol.TextEdit{{Range: whole, NewText: string(formatted)}}, nil
}
