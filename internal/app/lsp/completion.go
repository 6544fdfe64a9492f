package lsp

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"bilc/lang"
)

// The statement under the cursor seldom parses, so completion goes by its text.

const namePattern = `[\pL_][\pL\p{Nd}\pM_]*`

var (
	endsInMember = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(` + namePattern + `)(?:\[(?:[^\[\]]|\[[^\[\]]*\])*\])?\.(?:` + namePattern + `)?$`)
	})
	binding = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?:\bfor\b|[\[,])\s*(?:(` + namePattern + `)|\(([^()]*)\))\s*in\b`)
	})
)

func (d *document) completion(p protocol.TextDocumentPositionParams) ([]protocol.CompletionItem, error) {
	items := []protocol.CompletionItem{}
	before := d.content[d.offset(protocol.Position{Line: p.Position.Line}):d.offset(p.Position)]
	if code, _, inComment := strings.Cut(before, "#"); inComment && strings.Count(code, `"`)%2 == 0 || strings.Count(before, `"`)%2 == 1 {
		return items, nil
	}
	if match := endsInMember().FindStringSubmatch(before); match != nil {
		inDual := strings.HasSuffix(strings.TrimSpace(strings.TrimSuffix(before, match[0])), "dual(")
		for _, decl := range d.tree.Decls {
			if decl.Block != nil && decl.Block.Name.Text == match[1] && (decl.Kind == lang.ConstraintDecl) == inDual && decl.Name.Text != "" {
				items = append(items, d.offer(decl))
			}
		}
		return items, nil
	}
	statement, block := d.enclosing(p.Position)
	items = offerWords(items, protocol.CompletionItemKindVariable, d.binders(statement, block))
	word, _, _ := strings.Cut(strings.TrimSpace(before)+" ", " ")
	directs := block == nil && (word == "show" || word == "read") // which may name what a block declares
	for _, decl := range d.tree.Decls {
		isPlayer := decl.Kind == lang.FollowerDecl && (block == nil && word == "equilibrium" || d.inOneGame(decl, block))
		if isVisible(decl, block) || (directs || isPlayer) && decl.Name.Text != "" {
			items = append(items, d.offer(decl))
		}
	}
	items = offerWords(items, protocol.CompletionItemKindFunction, lang.Functions())
	keywords := "data set param check leader follower equilibrium within default title currency show as by read from ignore keep only sheet column row under"
	if block != nil {
		keywords = "var let minimize maximize subject step"
	}
	keywords += " binary integer for in if then else and or not implies union inter diff"
	return offerWords(items, protocol.CompletionItemKindKeyword, strings.Fields(keywords)), nil
}

func (d *document) inOneGame(a, b *lang.Decl) bool {
	return b != nil && slices.ContainsFunc(d.tree.Equilibria, func(players []*lang.Ref) bool {
		lists := func(block *lang.Decl) bool {
			return slices.ContainsFunc(players, func(player *lang.Ref) bool { return player.Decl == block })
		}
		return lists(a) && lists(b)
	})
}

// enclosing finds the last statement that starts before the cursor, and the block that is open there.
func (d *document) enclosing(p protocol.Position) (statement, block *lang.Decl) {
	for _, decl := range d.tree.Decls {
		if !isBefore(p, d.span(decl.Span).Start) {
			statement = decl
		}
	}
	if statement == nil {
		return nil, nil
	}
	block = statement.Block
	if statement.Kind == lang.LeaderDecl || statement.Kind == lang.FollowerDecl {
		block = statement
	}
	if block != nil && strings.HasSuffix(d.excerpt(block.Span), "}") && !isBefore(p, d.span(block.Span).End) {
		return nil, nil
	}
	return statement, block
}

// binders finds the names that a statement binds, and the heading of its block.
func (d *document) binders(statement, block *lang.Decl) []string {
	var text string
	if statement != nil && statement != block {
		text = d.excerpt(statement.Span)
	}
	if block != nil {
		heading, _, _ := strings.Cut(d.excerpt(block.Span), "{")
		text += " " + heading
	}
	var names []string
	for _, match := range binding().FindAllStringSubmatch(text, -1) {
		for name := range strings.SplitSeq(match[1]+match[2], ",") {
			name = strings.TrimSpace(name)
			if lang.IsName(name) && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// isVisible reports whether a name may be written by itself in a block, which is nil at the top level.
func isVisible(decl, block *lang.Decl) bool {
	switch decl.Kind {
	case lang.SetDecl, lang.ParamDecl:
		return decl.Name.Text != ""
	case lang.FollowerDecl:
		return decl.Name.Text != "" && block != nil && block.Kind == lang.LeaderDecl
	case lang.VarDecl, lang.LetDecl:
		return decl.Name.Text != "" && block != nil && decl.Block != nil && (decl.Block == block || decl.Block.Kind == lang.LeaderDecl)
	}
	return false
}

func (d *document) offer(decl *lang.Decl) protocol.CompletionItem {
	item := protocol.CompletionItem{Label: decl.Name.Text, Kind: new(lookOf(decl.Kind).completion), Detail: new(d.signature(decl))}
	if decl.Comment != "" {
		item.Documentation = decl.Comment
	}
	return item
}

func offerWords(items []protocol.CompletionItem, kind protocol.CompletionItemKind, words []string) []protocol.CompletionItem {
	for _, word := range words {
		if word == "subject" {
			word = "subject to"
		}
		items = append(items, protocol.CompletionItem{Label: word, Kind: &kind})
	}
	return items
}
