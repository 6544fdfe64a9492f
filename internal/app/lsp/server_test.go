package lsp

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

const shop = `data "shop data.json"
set Clients
# What a client will pay,
param worth[Clients] >= 0 # in <b>euros</b>
leader seller {
  var price >= 0
  maximize revenue: sum(price * buyer[c].buy for c in Clients if c != "🙂" and worth[c] > 0)
}
follower buyer[k in Clients] {
  var buy binary
  maximize surplus: (worth[k] - price) * buy
}
`

const shopData = "{\"Clients\": [\"🙂\", \"b\"], \"worth\": {\"🙂\": 3,\n\"b\": 5}}"

// An editor drives a server through the wire protocol.
type editor struct {
	*testing.T
	conn      *jsonrpc2.Conn
	published chan protocol.PublishDiagnosticsParams
	ended     chan error
	uri       protocol.DocumentUri
	dataPath  string
	text      string
	version   protocol.UInteger
	inData    []protocol.Diagnostic // as last published
}

func start(t *testing.T) *editor {
	dir := t.TempDir()
	e := &editor{
		T: t, published: make(chan protocol.PublishDiagnosticsParams, 100), ended: make(chan error, 1),
		uri: uriOf(filepath.Join(dir, "é shop.bilevel")), dataPath: filepath.Join(dir, "shop data.json"),
	}
	serverIn, clientOut := io.Pipe()
	clientIn, serverOut := io.Pipe()
	go func() { e.ended <- Serve(t.Context(), serverIn, serverOut, "test") }()
	listen := func(_ context.Context, _ *jsonrpc2.Conn, r *jsonrpc2.Request) (any, error) {
		return call(r, func(p protocol.PublishDiagnosticsParams) (any, error) { e.published <- p; return nil, nil })
	}
	stream := jsonrpc2.NewBufferedStream(duplex{clientIn, clientOut}, jsonrpc2.VSCodeObjectCodec{})
	e.conn = jsonrpc2.NewConn(t.Context(), stream, jsonrpc2.HandlerWithError(listen))
	t.Cleanup(func() { _, _ = clientOut.Close(), serverOut.Close() })
	return e
}

// open starts a server on a model and its data, and waits for the first diagnostics.
func open(t *testing.T, text, data string) (*editor, []protocol.Diagnostic) {
	e := start(t)
	e.writeData(data)
	if err := e.conn.Call(t.Context(), "initialize", map[string]any{"capabilities": struct{}{}}, nil); err != nil {
		t.Fatal(err)
	}
	e.tell("initialized", nil)
	e.text, e.version = text, 1
	e.tell("textDocument/didOpen", map[string]any{"textDocument": map[string]any{"uri": e.uri, "version": 1, "text": text}})
	return e, e.diagnostics()
}

func (e *editor) writeData(data string) {
	if err := os.WriteFile(e.dataPath, []byte(data), 0o600); err != nil {
		e.Fatal(err)
	}
}

func (e *editor) tell(method string, params map[string]any) {
	if err := e.conn.Notify(e.Context(), method, params); err != nil {
		e.Fatal(err)
	}
}

func (e *editor) change(text string) {
	e.text = text
	e.version++
	e.tell("textDocument/didChange", map[string]any{
		"textDocument": map[string]any{"uri": e.uri, "version": e.version}, "contentChanges": []any{map[string]any{"text": text}},
	})
}

// diagnostics waits for those of the latest version.
func (e *editor) diagnostics() []protocol.Diagnostic {
	for {
		select {
		case p := <-e.published:
			if p.URI != e.uri {
				e.inData = p.Diagnostics
			} else if *p.Version == e.version {
				return p.Diagnostics
			}
		case <-time.After(2 * time.Minute):
			e.Fatal("no diagnostics came")
		}
	}
}

// ask sends a request with the cursor at the | in a fragment of the text.
func (e *editor) ask(method, cursor string, extra map[string]any, result any) error {
	left, right, _ := strings.Cut(cursor, "|")
	before, _, found := strings.Cut(e.text, left+right)
	before += left
	if !found {
		e.Fatalf("the text has no %s", cursor)
	}
	column := len(utf16.Encode([]rune(before[strings.LastIndex(before, "\n")+1:])))
	params := map[string]any{"textDocument": map[string]any{"uri": e.uri}, "position": map[string]int{"line": strings.Count(before, "\n"), "character": column}}
	maps.Copy(params, extra)
	return e.conn.Call(e.Context(), "textDocument/"+method, params, result)
}

func (e *editor) mustAsk(method, cursor string, extra map[string]any, result any) {
	e.Helper()
	if err := e.ask(method, cursor, extra, result); err != nil {
		e.Fatal(err)
	}
}

func spell(r protocol.Range) string {
	return fmt.Sprintf("%d:%d-%d:%d", r.Start.Line, r.Start.Character, r.End.Line, r.End.Character)
}

func (e *editor) expect(got []protocol.Diagnostic, where, fragment string) {
	e.Helper()
	if len(got) != 1 || spell(got[0].Range) != where || !strings.Contains(got[0].Message, fragment) {
		e.Errorf("got %+v, want one at %s with %q", got, where, fragment)
	}
}

func TestDiagnosticsFollowTheText(t *testing.T) {
	e, first := open(t, shop, shopData)
	e.change(strings.Replace(shop, "worth[c]", "wroth[c]", 1))
	e.expect(e.diagnostics(), "6:79-6:84", "did you mean worth?")
	e.change(strings.Replace(shop, "price) * buy", "price) * buy^0.5", 1))
	e.expect(e.diagnostics(), "10:41-10:48", "not raised to the power 0.5")
	e.change(shop)
	if last := e.diagnostics(); len(first)+len(last) > 0 {
		t.Errorf("a sound model has %v and %v", first, last)
	}
}

func TestDataErrorsShowInBothFilesUntilMended(t *testing.T) {
	e, got := open(t, shop, strings.Replace(shopData, "3", "-3", 1))
	e.expect(got, "3:21-3:25", "shop data.json:1:40: worth[🙂] is -3")
	e.expect(e.inData, "0:41-0:42", "worth[🙂] is -3")
	e.writeData("{")
	e.tell("workspace/didChangeWatchedFiles", nil)
	e.expect(e.diagnostics(), "0:5-0:21", "ends too soon")
	e.writeData(shopData)
	e.tell("textDocument/didSave", nil)
	if got := e.diagnostics(); len(got)+len(e.inData) > 0 {
		t.Errorf("%v and %v remain", got, e.inData)
	}
}

func TestAModelThatNamesNoDataHasOnlyWarnings(t *testing.T) {
	e, got := open(t, "set A\nleader l { minimize z: 0 }", "")
	e.expect(got, "0:4-0:5", "no data gives A")
	if *got[0].Severity != protocol.DiagnosticSeverityWarning {
		t.Error("it is an error")
	}
}

func TestHover(t *testing.T) {
	e, _ := open(t, shop, shopData)
	for cursor, want := range map[string]string{
		"and wor|th":  "param worth[Clients] >= 0\n```\n\n2 entries\n\nWhat a client will pay,\nin \\<b>euros\\</b>",
		"].buy| for":  "var buy binary\n```\n\n2 variables, over all of buyer",
		"worth[|k]":   "k in Clients\n```\n\n2 members: \"🙂\", \"b\"",
		"* |buyer[c]": "follower buyer[k in Clients]\n```\n\n2 followers",
	} {
		var got struct{ Contents protocol.MarkupContent }
		e.mustAsk("hover", cursor, nil, &got)
		if got.Contents.Value != "```bilevel\n"+want {
			t.Errorf("%s: got %q", cursor, got.Contents.Value)
		}
	}
}

func TestNavigation(t *testing.T) {
	e, _ := open(t, shop, shopData)
	for cursor, want := range map[string]string{"].b|uy": "9:6-9:9", "worth[c|]": "6:49-6:50", "- |price": "5:6-5:11"} {
		var got protocol.Location
		e.mustAsk("definition", cursor, nil, &got)
		if spell(got.Range) != want || got.URI != e.uri {
			t.Errorf("%s is defined at %v, want %s", cursor, got, want)
		}
	}
	for withDeclaration, want := range map[bool]int{true: 3, false: 2} {
		var got []protocol.Location
		e.mustAsk("references", "var |buy", map[string]any{"context": map[string]bool{"includeDeclaration": withDeclaration}}, &got)
		if len(got) != want || spell(got[want-1].Range) != "10:41-10:44" {
			t.Errorf("references: %v", got)
		}
	}
	var symbols []protocol.DocumentSymbol
	e.mustAsk("documentSymbol", "|", nil, &symbols)
	if len(symbols) != 4 || spell(symbols[3].Range) != "8:0-11:1" || symbols[3].Children[1].Name != "surplus" {
		t.Errorf("outline: %+v", symbols)
	}
}

func TestRename(t *testing.T) {
	e, _ := open(t, shop, shopData)
	var edit protocol.WorkspaceEdit
	e.mustAsk("rename", "param wo|rth", map[string]any{"newName": "valeur"}, &edit)
	for uri, text := range map[protocol.DocumentUri]string{e.uri: shop, uriOf(e.dataPath): shopData} {
		if diff := cmp.Diff(strings.ReplaceAll(text, "worth", "valeur"), newText(text).edited(edit.Changes[uri])); diff != "" {
			t.Error(diff)
		}
	}
	// As "price", buy would still compile, but would hide the leader's variable.
	for _, name := range []string{"price", "k", "surplus", "for", "2x", ""} {
		if err := e.ask("rename", "var |buy", map[string]any{"newName": name}, &edit); err == nil {
			t.Errorf("buy may be renamed %q", name)
		}
	}
}

func TestCompletionInAStatementThatDoesNotParse(t *testing.T) {
	e, _ := open(t, shop, shopData)
	for _, c := range []struct{ after, typed, want string }{
		{"var price >= 0", "let a = buyer[first(Clients)].|", "buy surplus"},
		{"var price >= 0", "subject to a[(i, j) in R]: sum(| for m in", "i j m Clients worth price buyer"},
		{"var buy binary", "subject to a: 2 * |", "k Clients worth price buy"},
		{"* buy\n}", "check a: |", "Clients worth"},
		{"set Clients", "# no|", ""},
		{"* buy\n}", "equilibrium |", "Clients worth buyer"},
		{"* buy\n}", "follower g { var q  subject to cap: q <= 1  minimize z: dual(g.|", "cap"},
	} {
		e.change(strings.Replace(shop, c.after, c.after+"\n"+strings.Replace(c.typed, "|", "", 1), 1))
		var items []struct {
			Label string
			Kind  protocol.CompletionItemKind
		}
		e.mustAsk("completion", c.typed, nil, &items)
		var names []string
		for _, item := range items {
			if item.Kind != protocol.CompletionItemKindKeyword && item.Kind != protocol.CompletionItemKindFunction {
				names = append(names, item.Label)
			}
		}
		if !slices.Equal(names, strings.Fields(c.want)) {
			t.Errorf("%s: got %v, want %s", c.typed, names, c.want)
		}
	}
}

func TestFormatting(t *testing.T) {
	e, _ := open(t, "set  A={\"🙂\"}\r\nset B={\"🙂\"}", "")
	var edits []protocol.TextEdit
	e.mustAsk("formatting", "|", nil, &edits)
	if newText(e.text).edited(edits) != "set A = {\"🙂\"}\nset B = {\"🙂\"}\n" {
		t.Errorf("got %+v", edits)
	}
	e.change("set  A={")
	e.mustAsk("formatting", "|", nil, &edits)
	if len(edits) > 0 {
		t.Errorf("a text with a syntax error gets %+v", edits)
	}
}

// Were grounding in the way of requests, or not cancelled by an edit, this would take hours.
func TestGroundingHoldsNothingUp(t *testing.T) {
	e, _ := open(t, shop, shopData)
	slow := []byte(shop)
	for i := range 1000 {
		slow = fmt.Appendf(slow, "param slow%d = sum(i / 7 for i in 1..99000000)\n", i)
	}
	e.change(string(slow))
	time.Sleep(2 * typingPause)
	var location protocol.Location
	e.mustAsk("definition", "- |price", nil, &location)
	if location.URI != e.uri {
		t.Errorf("got %v", location)
	}
	e.change(shop)
	e.diagnostics()
	e.tell("exit", nil)
	if err := <-e.ended; err == nil {
		t.Error("exit with no shutdown is not an error")
	}
}

func TestLifeCycle(t *testing.T) {
	e := start(t)
	for _, step := range []struct{ method, params, want string }{
		{"textDocument/hover", `{}`, "-32002"},
		{"initialize", `{}`, "<nil>"},
		{"textDocument/hover", `{"textDocument": {"uri": "file:///never-opened"}}`, "<nil>"},
		{"textDocument/hover", `{"textDocument": 3}`, "-32602"},
		{"textDocument/unheardOf", `{}`, "-32601"},
		{"shutdown", `null`, "<nil>"},
		{"textDocument/hover", `{}`, "-32600"},
	} {
		if err := e.conn.Call(t.Context(), step.method, json.RawMessage(step.params), nil); !strings.Contains(fmt.Sprint(err), step.want) {
			t.Errorf("%s %s: got %v, want %s", step.method, step.params, err, step.want)
		}
	}
	e.tell("exit", nil)
	if err := <-e.ended; err != nil {
		t.Error(err)
	}
}

func TestRenameReachesDirectives(t *testing.T) {
	text := shop + "\nshow buyer.buy as \"Takes\"\nshow buyer by worth\nread worth from column \"Value\"\nequilibrium buyer\n"
	e, _ := open(t, text, shopData)
	for at, name := range map[string]string{"param wo|rth": "worth", "follower bu|yer": "buyer"} {
		var edit protocol.WorkspaceEdit
		e.mustAsk("rename", at, map[string]any{"newName": "other"}, &edit)
		if diff := cmp.Diff(strings.ReplaceAll(text, name, "other"), newText(text).edited(edit.Changes[e.uri])); diff != "" {
			t.Error(diff)
		}
	}
}
