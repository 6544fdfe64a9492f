package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"bilc/examples"
	"bilc/internal/testkit/testenv"
)

// TestManualDoesWhatItShows follows a page from top to bottom in a new folder. A fenced block says what it is:
//
//	```bilevel file=NAME    a file to save, in any language; one in examples/ must be there word for word
//	```console              commands after "$ ", each followed by all that it prints; a line "..." stands for any lines
//	```sh                   commands that build or install, which scripts/check-install must run
//
// A command that fails ends in "# exit code N".
func TestManualDoesWhatItShows(t *testing.T) {
	testenv.Program(t, "sh")
	for _, page := range []string{"README.md", "docs/tutorial.md", "docs/commands.md", "docs/gallery.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			if page != "docs/tutorial.md" {
				if err := os.CopyFS(filepath.Join(dir, "examples"), examples.Files); err != nil {
					t.Fatal(err)
				}
			}
			blocks := regexp.MustCompile("(?ms)^```(.*?)\n(.*?)^```$").FindAllStringSubmatch(repositoryFile(t, page), -1)
			if len(blocks) == 0 {
				t.Fatal("the page shows nothing")
			}
			for _, block := range blocks {
				followBlock(t, dir, block[1], block[2])
			}
		})
	}
}

func repositoryFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(testenv.Root(t, path))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func followBlock(t *testing.T, dir, kind, text string) {
	t.Helper()
	switch _, name, isFile := strings.Cut(kind, " file="); {
	case isFile && strings.HasPrefix(name, "examples/"):
		if !strings.Contains(repositoryFile(t, name), text) {
			t.Errorf("%s doesn't hold:\n%s", name, text)
		}
	case isFile:
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	case kind == "console":
		for _, step := range strings.Split("\n"+strings.TrimSuffix(text, "\n"), "\n$ ")[1:] {
			line, shown, _ := strings.Cut(step+"\n", "\n")
			followCommand(t, dir, line, shown)
		}
	case kind == "sh":
		for line := range strings.Lines(text) {
			line, _, _ = strings.Cut(line, "#")
			line = strings.TrimSpace(line)
			if !strings.Contains(repositoryFile(t, "scripts/check-install"), line) {
				t.Errorf("scripts/check-install doesn't run %s", line)
			}
		}
	default:
		t.Errorf("no test follows this block of kind %q:\n%s", kind, text)
	}
}

func followCommand(t *testing.T, dir, line, shown string) {
	t.Helper()
	cmd := command(t, "sh", "-c", line)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	code := 0
	if _, stated, ok := strings.Cut(line, "# exit code "); ok {
		code, _ = strconv.Atoi(stated)
	}
	if cmd.ProcessState.ExitCode() != code {
		t.Fatalf("%s: got %v, want exit code %d\n%s", line, err, code, output)
	}
	// On a busy machine, even a small solve may last long enough to show its progress.
	printed := regexp.MustCompile(`(?m)^ *[0-9.]+ s  best .*\n`).ReplaceAll(output, nil)
	pattern := regexp.MustCompile(`(?m)^ *\\\.\\\.\\\.\n`).ReplaceAllLiteralString(regexp.QuoteMeta(shown), `(.*\n)*`)
	if !regexp.MustCompile(`\A` + pattern + `\z`).Match(printed) {
		t.Errorf("%s\nprints:\n%s\nbut the page shows:\n%s", line, printed, shown)
	}
}

func TestTheGalleryShowsEveryTemplate(t *testing.T) {
	page := repositoryFile(t, "docs/gallery.md")
	for _, template := range templates() {
		if !strings.Contains(page, "](../examples/"+template+".bilevel)") {
			t.Errorf("docs/gallery.md doesn't show %s", template)
		}
	}
}

func TestManualLinksLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob(testenv.Root(t, "docs/*.md"))
	readme := repositoryFile(t, "README.md")
	link := regexp.MustCompile(`\]\(([\w./-]+\.\w+)(#[^)]*)?\)`)
	code := regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	for _, page := range append(pages, testenv.Root(t, "README.md")) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(string(text), ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
				t.Errorf("%s links to %s, which is absent", filepath.Base(page), match[1])
			}
		}
		if name := filepath.Base(page); name != "README.md" && !strings.Contains(readme, "](docs/"+name+")") {
			t.Errorf("the README doesn't link to docs/%s", name)
		}
	}
}
