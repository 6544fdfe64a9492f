package lsp

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"bilc/compile"
	"bilc/internal/load"
	"bilc/lang"
)

// typingPause is how long an edit must stand before its data is read.
const typingPause = 150 * time.Millisecond

// update takes a version of a document. Faults in its text are published at once; if it has none,
// it is grounded in the background.
func (s *server) update(d *document) {
	pause := time.Duration(0)
	if old := s.documents[d.uri]; old != nil {
		old.cancel()
		d.sizes, d.published, pause = old.sizes, old.published, typingPause
	}
	s.documents[d.uri] = d
	if !d.tree.Sound() {
		s.publish(d, d.place(d.faults))
		return
	}
	ctx, cancel := context.WithCancel(s.ctx)
	d.cancel = cancel
	s.working.Go(func() {
		defer cancel()
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
		sizes, faults := d.survey(ctx)
		placed := d.place(faults)
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if ctx.Err() == nil {
			d.sizes = sizes
			s.publish(d, placed)
		}
	})
}

func (s *server) close(d *document) {
	if d != nil {
		d.cancel()
		s.publish(d, nil)
		delete(s.documents, d.uri)
	}
}

// survey reads the data from disk, and grounds the model.
func (d *document) survey(ctx context.Context) (sizes map[declName]compile.Size, faults lang.Diagnostics) {
	defer func() {
		if problem := recover(); problem != nil {
			faults = lang.Diagnostics{{Message: fmt.Sprint("internal error in bilc: ", problem)}}
		}
	}()
	parts, err := load.Read(ctx, load.Request{Path: d.tree.Source.File, Source: []byte(d.content)})
	if err != nil {
		faults, _ = errors.AsType[lang.Diagnostics](err)
		return nil, faults
	}
	byDecl, faults, _ := compile.Survey(ctx, parts.Tree, parts.Data...) // the caller sees that the context has ended
	sizes = map[declName]compile.Size{}
	for decl, size := range byDecl {
		sizes[nameOf(decl)] = size
	}
	return sizes, parts.Explain(faults)
}

// publish replaces what a document had shown, in itself and in its data files.
func (s *server) publish(d *document, placed map[protocol.DocumentUri][]protocol.Diagnostic) {
	files := map[protocol.DocumentUri][]protocol.Diagnostic{}
	maps.Copy(files, d.published)
	maps.Copy(files, placed)
	delete(files, d.uri)
	d.published = placed
	for uri := range files {
		all := []protocol.Diagnostic{}
		for _, other := range s.documents { // models may share a data file
			all = append(all, other.published[uri]...)
		}
		s.notify(protocol.ServerTextDocumentPublishDiagnostics, protocol.PublishDiagnosticsParams{URI: uri, Diagnostics: all})
	}
	s.notify(protocol.ServerTextDocumentPublishDiagnostics, protocol.PublishDiagnosticsParams{
		URI: d.uri, Version: new(protocol.UInteger(d.version)), Diagnostics: append([]protocol.Diagnostic{}, placed[d.uri]...),
	})
}

func (d *document) owns(s lang.Span) bool {
	return s.Source != nil && s.Source.File == d.tree.Source.File
}

func (d *document) dataPath(statement *lang.String) string {
	return load.DataPath(d.tree.Source.File, statement.Value)
}

// place sorts faults by file. One in the data is shown in the model too, since that is what is open.
func (d *document) place(faults lang.Diagnostics) map[protocol.DocumentUri][]protocol.Diagnostic {
	texts := map[*lang.Source]text{}
	locate := func(s lang.Span) protocol.Location {
		if d.owns(s) || s.Source == nil {
			return d.location(s)
		}
		if _, known := texts[s.Source]; !known {
			texts[s.Source] = newText(s.Source.Text)
		}
		return protocol.Location{URI: uriOf(s.Source.File), Range: texts[s.Source].span(s)}
	}
	placed := map[protocol.DocumentUri][]protocol.Diagnostic{}
	for _, fault := range faults.Sorted() {
		at := locate(fault.Span)
		out := translate(fault, locate)
		if at.URI != d.uri {
			if fault.Span.Source.Text != "" {
				placed[at.URI] = append(placed[at.URI], out)
			}
			out.Range, out.Message = d.span(d.anchor(fault)), fault.Span.String()+": "+out.Message
			out.RelatedInformation = []protocol.DiagnosticRelatedInformation{{Location: at, Message: "in the data"}}
		}
		placed[d.uri] = append(placed[d.uri], out)
	}
	return placed
}

func translate(fault lang.Diagnostic, locate func(lang.Span) protocol.Location) protocol.Diagnostic {
	out := protocol.Diagnostic{Range: locate(fault.Span).Range, Severity: new(protocol.DiagnosticSeverityError), Source: new("bilc"), Message: fault.Message}
	if fault.Remark {
		out.Severity = new(protocol.DiagnosticSeverityInformation)
	} else if fault.Warning {
		out.Severity = new(protocol.DiagnosticSeverityWarning)
	}
	for _, note := range fault.Notes {
		if note.Span.Source == nil {
			out.Message += "\n" + note.Message
		} else {
			out.RelatedInformation = append(out.RelatedInformation, protocol.DiagnosticRelatedInformation{Location: locate(note.Span), Message: note.Message})
		}
	}
	if fault.Hint != "" {
		out.Message += "\nhint: " + fault.Hint
	}
	return out
}

// anchor is where the model shows a fault of its data: at the declaration, or else at the data statement.
func (d *document) anchor(fault lang.Diagnostic) lang.Span {
	for _, note := range fault.Notes {
		if d.owns(note.Span) {
			return note.Span
		}
	}
	for _, statement := range d.tree.Data {
		if strings.HasPrefix(fault.Span.Source.File, d.dataPath(statement)) {
			return statement.Span()
		}
	}
	return lang.Span{}
}
