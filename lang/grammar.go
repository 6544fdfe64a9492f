package lang

import (
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The grammar of one statement, which needs one token of lookahead. Operators stand in a flat
// list, and "if a then b else" counts as a prefix: fold.go gives them their precedence.
// A position's Offset is the index of a token, not of a byte.

type statement struct {
	Data      *lexer.Token `parser:"  'data' @String"`
	Directive *directive   `parser:"| @@"`
	Players   []*player    `parser:"| 'equilibrium' @@ (',' @@)*"`
	Keyword   string       `parser:"| ( @('set' | 'param' | 'var' | 'let')"`
	Value     *declaration `parser:"    @@"`
	Opener    string       `parser:"  | @('check' | 'minimize' | 'maximize' | 'subject' 'to')"`
	Named     *named       `parser:"    @@"`
	Role      string       `parser:"  | @('leader' | 'follower')"`
	Block     *heading     `parser:"    @@ '{' )"`
}

type player struct {
	Name lexer.Token `parser:"@Name"`
}

type directive struct {
	Heading *lexer.Token `parser:"  ('title' | 'currency') @String"`
	Show    *show        `parser:"| 'show' @@"`
	Read    *target      `parser:"| ( 'read' @@ 'from'"`
	Only    bool         `parser:"  | 'ignore' | 'keep' @'only'? )"`
	Parts   []*tablePart `parser:"  @@+"`
}

type show struct {
	Target  target       `parser:"@@"`
	Caption *lexer.Token `parser:"('as' @String)?"`
	Unit    *lexer.Token `parser:"('in' @String)?"`
	By      *target      `parser:"('by' @@)?"`
}

type target struct {
	First  lexer.Token  `parser:"@Name"`
	Second *lexer.Token `parser:"('.' @Name)?"`
}

type tablePart struct {
	Word  lexer.Token `parser:"@('sheet' | 'column' | 'row' | 'under')"`
	Names []string    `parser:"@String (',' @String)*"`
}

type heading struct {
	Name  lexer.Token `parser:"@Name"`
	Index *index      `parser:"('[' @@ ']')?"`
}

type declaration struct {
	Heading    heading      `parser:"@@"`
	Attributes []*attribute `parser:"(','? @@)*"`
}

type named struct {
	Heading heading    `parser:"@@ ':'"`
	Value   expression `parser:"@@"`
}

type attribute struct {
	Pos        lexer.Position
	Flag       bool        `parser:"  @('binary' | 'integer')"`
	Definition *expression `parser:"| '=' @@"`
	Bound      *arithmetic `parser:"| ('>=' | '<=' | '>' | '<' | '!=' | 'step' | 'default' | 'in' | 'within') @@"`
}

type index struct {
	Items     []*expression `parser:"@@ ((',' | 'for') @@)*"`
	Condition *expression   `parser:"('if' @@)?"`
}

type expression struct {
	Operands []*operand `parser:"@@ ((Operator | Relation | 'implies' | 'not' 'in') @@)*"`
}

type arithmetic struct {
	Operands []*operand `parser:"@@ (Operator @@)*"`
}

type operand struct {
	Pos, EndPos lexer.Position
	Reference   *reference `parser:"  @@"`
	Literal     bool       `parser:"| @(Number | String)"`
	Group       *members   `parser:"| '(' @@ ')' | '{' @@? '}' | '[' @@? ']'"`
	Negated     *operand   `parser:"| ('-' | '+' | 'not') @@"`
	Choice      *choice    `parser:"| 'if' @@"`
}

type choice struct {
	Condition expression `parser:"@@"`
	Then      expression `parser:"'then' @@"`
	Else      *operand   `parser:"'else' @@"`
}

type reference struct {
	Pos, EndPos lexer.Position
	Subscripts  *members   `parser:"Name ( '[' @@ ']'"`
	Arguments   *members   `parser:"     | '(' @@ ')' )?"`
	Member      *reference `parser:"('.' @@)?"`
}

type members struct {
	Items []*expression `parser:"@@ (',' @@)*"`
	For   *index        `parser:"('for' @@)?"`
}

var grammar = sync.OnceValue(func() *participle.Parser[statement] {
	return participle.MustBuild[statement](participle.Lexer(vocabulary{}), participle.UseLookahead(0))
})

// vocabulary names the kinds of token for the grammar. The tokens themselves come from scan.
type vocabulary struct{}

func (vocabulary) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Name": lexer.TokenType(nameToken), "Number": lexer.TokenType(numberToken),
		"String": lexer.TokenType(stringToken), "Operator": lexer.TokenType(operatorToken),
		"Relation": lexer.TokenType(relationToken),
	}
}

func (vocabulary) Lex(string, io.Reader) (lexer.Lexer, error) { return &tokenStream{}, nil }

type tokenStream struct {
	tokens []token
	at     int
}

func (s *tokenStream) Next() (lexer.Token, error) {
	position := lexer.Position{Offset: s.at}
	if s.at == len(s.tokens) {
		return lexer.EOFToken(position), nil
	}
	t := s.tokens[s.at]
	s.at++
	return lexer.Token{Type: lexer.TokenType(t.kind), Value: t.text, Pos: position}, nil
}

func parseStatement(tokens []token) (*statement, error) {
	stream, err := lexer.Upgrade(&tokenStream{tokens: tokens})
	if err != nil {
		return nil, err
	}
	return grammar().ParseFromLexer(stream)
}
