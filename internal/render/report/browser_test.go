package report_test

import (
	"bufio"
	"encoding/json"
	"io"
	"net/url"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"bilc/internal/testkit/testenv"
)

// A browser is a headless Chromium with one tab, driven by the DevTools protocol over a pipe.
type browser struct {
	t        *testing.T
	commands io.Writer
	replies  *bufio.Reader
	session  string
	lastID   int
	// requests are the addresses that the page has asked for, and problems what it has put on the console.
	requests, problems []string
}

type message struct {
	ID        int             `json:"id,omitempty"`
	SessionID string          `json:"sessionId,omitempty"`
	Method    string          `json:"method,omitempty"`
	Params    json.RawMessage `json:"params,omitempty"`
	Result    json.RawMessage `json:"result,omitempty"`
	Error     json.RawMessage `json:"error,omitempty"`
}

type params map[string]any

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("Windows can't hand Chromium a pipe this way")
	}
	cmd := exec.Command(testenv.Program(t, "chromium"), "--headless", "--remote-debugging-pipe", "--disable-gpu", "--disable-quic",
		"--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--window-size=1200,900")
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox") // Chromium won't start as root without it
	}
	profile := must(os.MkdirTemp("", "bilc-chromium")) //nolint:usetesting // Chromium's children write here as they end, which would fail t.TempDir
	cmd.Args = append(cmd.Args, "--user-data-dir="+profile)
	theirCommands, commands, err := os.Pipe()
	replies, theirReplies, otherErr := os.Pipe()
	if err != nil || otherErr != nil {
		t.Fatal(err, otherErr)
	}
	cmd.ExtraFiles = []*os.File{theirCommands, theirReplies}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	_, _, _ = theirCommands.Close(), theirReplies.Close(), replies.SetReadDeadline(time.Now().Add(4*time.Minute))
	t.Cleanup(func() {
		_ = commands.Close() // which ends Chromium
		defer time.AfterFunc(10*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		_, _, _ = cmd.Wait(), replies.Close(), os.RemoveAll(profile)
	})

	b := &browser{t: t, commands: commands, replies: bufio.NewReader(replies)}
	var tab struct{ TargetID, SessionID string }
	b.call("Target.createTarget", params{"url": "about:blank"}, &tab)
	b.call("Target.attachToTarget", params{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(domain+".enable", params{}, nil)
	}
	return b
}

func (b *browser) call(method string, arguments params, result any) {
	b.t.Helper()
	b.lastID++
	must(b.commands.Write(append(must(json.Marshal(message{ID: b.lastID, SessionID: b.session, Method: method, Params: must(json.Marshal(arguments))})), 0)))
	reply := b.receive()
	for reply.ID != b.lastID {
		reply = b.receive()
	}
	if reply.Error != nil || result != nil && json.Unmarshal(reply.Result, result) != nil {
		b.t.Fatalf("%s: %s %s", method, reply.Error, reply.Result)
	}
}

func (b *browser) receive() (m message) {
	b.t.Helper()
	text, err := b.replies.ReadBytes(0)
	if err != nil || json.Unmarshal(text[:len(text)-1], &m) != nil {
		b.t.Fatalf("reading from Chromium: %v, after %q", err, text)
	}
	switch m.Method {
	case "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded":
		b.problems = append(b.problems, string(m.Params))
	case "Network.requestWillBeSent":
		var event struct{ Request struct{ URL string } }
		_ = json.Unmarshal(m.Params, &event)
		if !strings.HasPrefix(event.Request.URL, "data:") {
			b.requests = append(b.requests, event.Request.URL)
		}
	}
	return m
}

// open loads a file, and returns its address.
func (b *browser) open(path string) string {
	b.t.Helper()
	address := (&url.URL{Scheme: "file", Path: path}).String()
	b.requests, b.problems = nil, nil
	b.call("Page.navigate", params{"url": address}, nil)
	for b.eval(`location.href + " " + document.readyState`) != address+" complete" {
		time.Sleep(20 * time.Millisecond)
	}
	return address
}

// eval is the value of an expression in the page, as text.
func (b *browser) eval(expression string) string {
	b.t.Helper()
	var reply struct {
		Result           struct{ Value string }
		ExceptionDetails json.RawMessage
	}
	if b.call("Runtime.evaluate", params{"expression": "String(" + expression + ")"}, &reply); reply.ExceptionDetails != nil {
		b.t.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return reply.Result.Value
}

func (b *browser) expect(expression, want string) {
	b.t.Helper()
	if got := b.eval(expression); got != want {
		b.t.Errorf("%s\nis   %q\nwant %q", expression, got, want)
	}
}
