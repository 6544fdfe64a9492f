package lang

import (
	"slices"
	"strings"
)

// Parse reads a model's text and resolves its names. It goes on after an error, so as to report
// them all, and always returns as much of the tree as it could make out.
func Parse(file string, content []byte) (*Model, Diagnostics) {
	p := parseSyntax(file, content)
	if len(p.tokens) > 0 || !p.faults.HasErrors() {
		p.faults = append(p.faults, resolve(p.model, !p.faults.HasErrors())...)
	}
	p.model.sound = !p.faults.HasErrors()
	return p.model, p.faults.Sorted()
}

// A parser cuts the tokens into statements at their keywords, and parses each by itself.
type parser struct {
	model    *Model
	tokens   []token // without comments and trailing commas
	comments map[int32]comment
	block    *Decl // the block that is open
	faults   Diagnostics
}

// A comment is found by its line.
type comment struct {
	text  string
	alone bool
}

func parseSyntax(file string, content []byte) *parser {
	p := &parser{model: &Model{Source: &Source{File: file}}, comments: map[int32]comment{}}
	if len(content) > MaxModelBytes {
		p.report(Errorf(Place{Source: p.model.Source}.Span(), "this file is over the limit of %d MB for a model", MaxModelBytes>>20).
			WithHint("move its data to a data file"))
		return p
	}
	p.model.Source, p.faults = decode(file, content)
	if p.faults != nil {
		return p
	}
	var all []token
	all, p.faults = scan(p.model.Source)
	p.sift(all)
	for at := 0; at < len(p.tokens) && !p.flooded(); {
		at = p.statement(at)
	}
	if p.block != nil && !p.flooded() {
		p.unclosed(p.model.Source.end().Span())
	}
	return p
}

func (p *parser) report(fault Diagnostic) { p.faults = append(p.faults, fault) }

// flooded tells that the file is hardly a model, so that there is no use in going on.
func (p *parser) flooded() bool { return len(p.faults) > 20*mostShown }

func (p *parser) span(t token) Span { return t.span(p.model.Source) }

// sift sets comments aside, and drops a comma that ends a list.
func (p *parser) sift(all []token) {
	kept := all[:0]
	for _, t := range all {
		last := len(kept) - 1
		switch {
		case t.kind == commentToken:
			p.comments[t.line] = comment{strings.TrimSpace(t.text[1:]), last < 0 || kept[last].line < t.line}
		case t.closes() && last > 0 && kept[last].text == "," && kept[last-1].text != "," && !kept[last-1].opens():
			kept[last] = t
		default:
			kept = append(kept, t)
		}
	}
	p.tokens = kept
}

// declKind tells what the keyword declares, if it declares anything.
func declKind(keyword string) (DeclKind, bool) {
	if keyword == "subject" {
		return ConstraintDecl, true
	}
	for kind := range ConstraintDecl {
		if kind.String() == keyword {
			return kind, true
		}
	}
	return 0, false
}

// startsStatement reports whether the first of the tokens opens a statement.
func startsStatement(tokens []token) bool {
	if tokens[0].kind == keywordToken {
		_, declares := declKind(tokens[0].text)
		return declares
	}
	return startsData(tokens) || startsDirective(tokens) || startsEquilibrium(tokens)
}

func startsData(tokens []token) bool {
	return tokens[0].text == "data" && len(tokens) > 1 && tokens[1].kind == stringToken
}

// statementLength counts the tokens up to the next statement, or to the brace that ends a block.
// A block's heading runs through its opening brace.
func statementLength(tokens []token) int {
	if tokens[0].text == "}" {
		return 1
	}
	isHeading := tokens[0].text == "leader" || tokens[0].text == "follower"
	braces, brackets := 0, 0
	for i := 1; i < len(tokens); i++ {
		switch text := tokens[i].text; {
		case startsStatement(tokens[i:]) && !usedAsName(tokens, i), text == "}" && braces == 0:
			return i
		case text == "{" && isHeading && brackets == 0 && !opensIndex(tokens[i:]):
			return i + 1
		case text == "{":
			braces++
		case text == "}":
			braces--
		case text == "[":
			brackets++
		case text == "]":
			brackets--
		}
	}
	return len(tokens)
}

// opensIndex recognises AMPL's {i in S}.
func opensIndex(tokens []token) bool {
	return len(tokens) > 2 && tokens[1].kind == nameToken && (tokens[2].text == "in" || tokens[2].text == "}")
}

// usedAsName recognises a keyword in the middle of a line that cannot open a statement: param set >= 0.
func usedAsName(tokens []token, i int) bool {
	before := tokens[i-1]
	if tokens[i].kind != keywordToken || before.line != tokens[i].line {
		return false
	}
	return i == 1 || i+1 == len(tokens) || tokens[i+1].kind != nameToken ||
		before.kind == operatorToken || before.kind == relationToken
}

// statement parses the statement at a token, and returns where the next one starts.
func (p *parser) statement(at int) int {
	tokens := p.tokens[at : at+statementLength(p.tokens[at:])]
	next := at + len(tokens)
	if tokens[0].text == "}" {
		p.closeBlock(tokens[0])
		return next
	}
	decl := p.outline(tokens)
	parsed := p.match(tokens)
	switch {
	case parsed != nil && parsed.Data != nil:
		p.leaveBlock(at, "data")
		p.model.Data = append(p.model.Data, &String{node{span: p.span(tokens[1])}, unquote(tokens[1].text)})
	case parsed != nil && parsed.Directive != nil:
		p.leaveBlock(at, tokens[0].text)
		p.directive(tokens, parsed.Directive)
	case parsed != nil && parsed.Players != nil:
		p.leaveBlock(at, "equilibrium")
		p.equilibrium(tokens, parsed.Players)
	case parsed != nil:
		f := folder{source: p.model.Source, tokens: tokens}
		f.fill(decl, parsed)
		decl.broken = f.faults != nil
		p.faults = append(p.faults, f.faults...)
	}
	if decl != nil {
		if parsed == nil && (decl.Kind == VarDecl || decl.Kind == ParamDecl || decl.Kind == SetDecl) {
			decl.meant = namesBeforeValue(tokens)
		}
		p.place(decl, at)
	}
	return next
}

func namesBeforeValue(tokens []token) []string {
	var names []string
	for _, t := range tokens[:min(len(tokens), 100)] {
		if t.text == "=" {
			break
		} else if t.kind == nameToken {
			names = append(names, t.text)
		}
	}
	return names
}

// match runs the grammar, and returns nil after an error.
func (p *parser) match(tokens []token) *statement {
	if slices.ContainsFunc(tokens, func(t token) bool { return t.kind == badToken }) {
		return nil
	}
	if len(tokens) > maxStatementTokens {
		p.report(tooLong(p.span(tokens[0]), "statement", maxStatementTokens))
		return nil
	}
	if deep, found := overNested(tokens); found {
		p.report(tooDeep(p.span(deep)))
		return nil
	}
	parsed, err := parseStatement(tokens)
	if err != nil {
		p.report(syntaxError(p.model.Source, tokens, err))
		return nil
	}
	return parsed
}

// overNested finds a token that would take the grammar too deep. Brackets nest, and so do the
// prefixes and dots since the last comma or operator.
func overNested(tokens []token) (token, bool) {
	type level struct{ base, ifs int }
	open, depth := []level{{}}, 0
	for i, t := range tokens {
		top := &open[len(open)-1]
		afterOperand := i > 0 && endsOperand(tokens[i-1]) && (tokens[i-1].text != "implies" || t.text != "if")
		switch {
		case t.opens():
			depth++
			open = append(open, level{base: depth})
		case t.closes() && len(open) > 1:
			depth, open = top.base-1, open[:len(open)-1]
		case t.text == "if" && !afterOperand:
			depth++
			top.ifs = depth - top.base
		case t.text == ",":
			depth, top.ifs = top.base, 0
		case t.text == ".", !afterOperand && (t.text == "-" || t.text == "+" || t.text == "not"):
			depth++
		case t.kind == operatorToken || t.kind == relationToken || t.text == "not":
			depth = top.base + top.ifs
		}
		if depth > maxNesting {
			return t, true
		}
	}
	return token{}, false
}

func endsOperand(t token) bool {
	return t.kind == nameToken || t.kind == numberToken || t.kind == stringToken || t.closes()
}

// outline makes a declaration from what its first tokens show, or returns nil.
func (p *parser) outline(tokens []token) *Decl {
	kind, declares := declKind(tokens[0].text)
	if !declares {
		return nil
	}
	first, last := tokens[0], tokens[len(tokens)-1]
	decl := &Decl{Kind: kind, Span: p.span(first).To(p.span(last)), Name: Ident{Span: p.span(first)}, broken: true}
	name := 1
	if kind == ConstraintDecl {
		name++
	}
	if name < len(tokens) && tokens[name].kind == nameToken {
		decl.Name = Ident{tokens[name].text, p.span(tokens[name])}
	}
	var lines []string
	for line := first.line - 1; p.comments[line].alone && len(lines) < 50; line-- {
		lines = append(lines, p.comments[line].text)
	}
	slices.Reverse(lines)
	decl.Comment = strings.TrimSpace(strings.Join(append(lines, p.comments[first.line].text), "\n"))
	return decl
}

// place adds a declaration to the model, and to the open block if it belongs in one.
func (p *parser) place(decl *Decl, at int) {
	switch {
	case decl.Kind < VarDecl:
		p.leaveBlock(at, decl.Kind.String())
	case p.block != nil:
		decl.Block = p.block
		p.block.Body = append(p.block.Body, decl)
		p.block.Span = p.block.Span.To(decl.Span)
	case !decl.broken:
		decl.broken = true
		p.report(Errorf(p.span(p.tokens[at]), "%s belongs inside a leader or follower block", decl.Kind).
			WithHint("put it between the braces of leader name { ... }"))
	}
	if decl.Kind == LeaderDecl || decl.Kind == FollowerDecl {
		p.block = decl
	}
	decl.ID = len(p.model.Decls)
	p.model.Decls = append(p.model.Decls, decl)
}

// leaveBlock reports a statement that can't stand in the open block: either it is misplaced, or
// the block should have ended before it.
func (p *parser) leaveBlock(at int, keyword string) {
	if p.block == nil {
		return
	}
	for i := at; i < len(p.tokens) && p.tokens[i].text != "leader" && p.tokens[i].text != "follower"; i += statementLength(p.tokens[i:]) {
		if p.tokens[i].text == "}" {
			p.report(Errorf(p.span(p.tokens[at]), "%s cannot stand inside a block", keyword).
				WithHint("move it above %s %s", p.block.Kind, p.block.Name.Text))
			return
		}
	}
	p.unclosed(p.span(p.tokens[at]))
}

func (p *parser) unclosed(missed Span) {
	block := p.block
	p.block = nil
	if block.broken || len(block.Body) > 0 && block.Body[len(block.Body)-1].broken {
		return // the error there may have swallowed the brace
	}
	p.report(Errorf(missed, "expected } before this, to close %s %s", block.Kind, block.Name.Text).
		WithNote(block.Name.Span, "the block opens here").
		WithHint("add } after the block's last statement; blocks do not nest"))
}

func (p *parser) closeBlock(brace token) {
	if p.block != nil {
		p.block.Span = p.block.Span.To(p.span(brace))
		p.block = nil
	} else if !p.faults.HasErrors() {
		p.report(Errorf(p.span(brace), "this } closes no block").WithHint("remove it"))
	}
}
