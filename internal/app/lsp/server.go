// Package lsp is the language server for .bilevel models.
//
// Requests are answered in turn from the parsed text, which takes milliseconds. Reading the data
// and grounding happen in the background, and an edit cancels them.
package lsp

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

// The error codes that the protocol adds to JSON-RPC's.
const (
	codeNotInitialized = -32002
	codeRequestFailed  = -32803
)

type server struct {
	ctx     context.Context
	version string
	exit    context.CancelFunc
	working sync.WaitGroup

	mutex       sync.Mutex // guards all below, and is held while a message is handled
	conn        *jsonrpc2.Conn
	documents   map[protocol.DocumentUri]*document
	initialized bool
	canWatch    bool // the client will watch files for us
	shutDown    bool
}

// Serve speaks the protocol until the client sends exit or hangs up, or the context ends.
func Serve(ctx context.Context, in io.Reader, out io.Writer, version string) error {
	ctx, cancel := context.WithCancel(ctx)
	s := &server{ctx: ctx, version: version, exit: cancel, documents: map[protocol.DocumentUri]*document{}}
	stream := jsonrpc2.NewBufferedStream(duplex{in, out}, jsonrpc2.VSCodeObjectCodec{})
	conn := jsonrpc2.NewConn(ctx, stream, jsonrpc2.HandlerWithError(s.handle).SuppressErrClosed())
	select {
	case <-ctx.Done():
	case <-conn.DisconnectNotify():
	}
	s.mutex.Lock()
	cancel()
	orderly := s.shutDown || !s.initialized
	s.mutex.Unlock()
	_ = conn.Close()
	s.working.Wait()
	if !orderly {
		return errors.New("the editor left without a shutdown request")
	}
	return nil
}

type duplex struct {
	io.Reader
	io.Writer
}

func (duplex) Close() error { return nil }

func (s *server) handle(_ context.Context, conn *jsonrpc2.Conn, r *jsonrpc2.Request) (result any, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	defer func() {
		if problem := recover(); problem != nil {
			err = &jsonrpc2.Error{Code: jsonrpc2.CodeInternalError, Message: fmt.Sprint("internal error in bilc: ", problem)}
		}
	}()
	s.conn = conn
	switch {
	case r.Method == protocol.MethodExit:
		s.exit()
		return nil, nil
	case r.Method == protocol.MethodInitialize:
		return call(r, s.initialize)
	case s.initialized && !s.shutDown && s.ctx.Err() == nil && r.Notif:
		return nil, s.notified(r)
	case r.Notif:
		return nil, nil
	case !s.initialized:
		return nil, &jsonrpc2.Error{Code: codeNotInitialized, Message: "the first request must be initialize"}
	case s.shutDown:
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the server has shut down"}
	}
	return s.answer(r)
}

func (s *server) answer(r *jsonrpc2.Request) (any, error) {
	switch r.Method {
	case protocol.MethodShutdown:
		s.shutDown = true
		return nil, nil
	case protocol.MethodTextDocumentHover:
		return about(s, r, (*document).hover)
	case protocol.MethodTextDocumentDefinition:
		return about(s, r, (*document).definition)
	case protocol.MethodTextDocumentReferences:
		return about(s, r, (*document).references)
	case protocol.MethodTextDocumentPrepareRename:
		return about(s, r, (*document).prepareRename)
	case protocol.MethodTextDocumentRename:
		return about(s, r, s.rename)
	case protocol.MethodTextDocumentCompletion:
		return about(s, r, (*document).completion)
	case protocol.MethodTextDocumentDocumentSymbol:
		return about(s, r, (*document).outline)
	case protocol.MethodTextDocumentFormatting:
		return about(s, r, (*document).formatting)
	}
	return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: r.Method + " is not supported"}
}

// call decodes a request's parameters for a method.
func call[P, R any](r *jsonrpc2.Request, method func(P) (R, error)) (result R, err error) {
	var params P
	if r.Params != nil {
		if err := json.Unmarshal(*r.Params, &params); err != nil {
			return result, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: err.Error()}
		}
	}
	return method(params)
}

// documentParams is what all messages about a document share.
type documentParams struct {
	TextDocument protocol.TextDocumentItem
}

// about is call, for a method of an open document. Of any other, nothing is known.
func about[P, R any](s *server, r *jsonrpc2.Request, method func(*document, P) (R, error)) (any, error) {
	d, err := call(r, func(p documentParams) (*document, error) { return s.documents[p.TextDocument.URI], nil })
	if d == nil {
		return nil, err
	}
	return call(r, func(params P) (R, error) { return method(d, params) })
}

type initializeParams struct {
	Capabilities struct {
		Workspace struct {
			DidChangeWatchedFiles struct{ DynamicRegistration bool }
		}
	}
}

func (s *server) initialize(params initializeParams) (protocol.InitializeResult, error) {
	s.initialized, s.canWatch = true, params.Capabilities.Workspace.DidChangeWatchedFiles.DynamicRegistration
	return protocol.InitializeResult{
		ServerInfo: &protocol.InitializeResultServerInfo{Name: "bilc", Version: &s.version},
		Capabilities: protocol.ServerCapabilities{
			TextDocumentSync:           protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: true},
			HoverProvider:              true,
			DefinitionProvider:         true,
			ReferencesProvider:         true,
			RenameProvider:             protocol.RenameOptions{PrepareProvider: new(true)},
			CompletionProvider:         &protocol.CompletionOptions{TriggerCharacters: []string{"."}},
			DocumentSymbolProvider:     true,
			DocumentFormattingProvider: true,
		},
	}, nil
}

type changeParams struct {
	documentParams
	ContentChanges []protocol.TextDocumentContentChangeEvent
}

func (s *server) notified(r *jsonrpc2.Request) error {
	_, err := call(r, func(p changeParams) (any, error) {
		item, old := p.TextDocument, s.documents[p.TextDocument.URI]
		switch r.Method {
		case protocol.MethodInitialized:
			s.watchData()
		case protocol.MethodTextDocumentDidOpen:
			s.update(newDocument(item.URI, item.Version, item.Text))
		case protocol.MethodTextDocumentDidChange:
			if old != nil {
				s.update(newDocument(item.URI, item.Version, old.changed(p.ContentChanges)))
			}
		case protocol.MethodTextDocumentDidClose:
			s.close(old)
		case protocol.MethodTextDocumentDidSave, protocol.MethodWorkspaceDidChangeWatchedFiles:
			for _, d := range s.documents {
				s.update(d)
			}
		}
		return nil, nil
	})
	return err
}

// watchData asks the client to tell us when a data file changes on disk.
func (s *server) watchData() {
	if !s.canWatch {
		return
	}
	options := protocol.DidChangeWatchedFilesRegistrationOptions{Watchers: []protocol.FileSystemWatcher{{GlobPattern: "**/*.{json,csv,xlsx}"}}}
	params := protocol.RegistrationParams{Registrations: []protocol.Registration{
		{ID: "data", Method: protocol.MethodWorkspaceDidChangeWatchedFiles, RegisterOptions: options},
	}}
	_, _ = s.conn.DispatchCall(s.ctx, protocol.ServerClientRegisterCapability, params) // without it, saving the model reads the data again
}

// notify ignores a failure, after which the connection ends by itself.
func (s *server) notify(method string, params any) { _ = s.conn.Notify(s.ctx, method, params) }
