package lang

import (
	"os"
	"strings"
	"testing"
)

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

func TestTheManualShowsTheGrammar(t *testing.T) {
	if want := "```ebnf\n" + grammar().String() + "\n```"; !strings.Contains(read(t, "../docs/language.md"), want) {
		t.Errorf("docs/language.md should hold\n%s", want)
	}
}

func TestTheManualAndTheEditorsKnowEveryWord(t *testing.T) {
	words := append(Functions(), strings.Fields("for in if then else and or not union inter diff binary integer step default within "+
		"title currency show as by read from ignore keep only sheet column row under implies equilibrium")...)
	for kind := range ConstraintDecl {
		words = append(words, kind.String())
	}
	for _, path := range []string{"../docs/language.md", "../editors/vscode/syntaxes/bilevel.tmLanguage.json", "../editors/neovim/syntax/bilevel.vim"} {
		known := map[string]bool{}
		for word := range strings.FieldsFuncSeq(read(t, path), func(r rune) bool { return !continuesName(r) }) {
			known[word] = true
		}
		for _, word := range words {
			if !known[word] {
				t.Errorf("%s lacks %s", path, word)
			}
		}
	}
}
