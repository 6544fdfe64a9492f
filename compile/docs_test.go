package compile

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"bilc/lang"
)

func TestTheManualsModelsCompile(t *testing.T) {
	content, err := os.ReadFile("../docs/language.md")
	if err != nil {
		t.Fatal(err)
	}
	page := strings.ReplaceAll(string(content), "\r\n", "\n")
	shown := regexp.MustCompile("(?s)```bilevel\n(.*?)```(?:\n\n```json\n(.*?)```)?").FindAllStringSubmatch(page, -1)
	if len(shown) == 0 {
		t.Fatal("the page shows no model")
	}
	for _, example := range shown {
		model, data, err := prepare(example[1], example[2])
		if err == nil {
			_, err = GroundAny(t.Context(), model, data...)
		}
		if err != nil {
			t.Error(err)
		}
		if formatted, _ := lang.Format("m.bilevel", []byte(example[1])); string(formatted) != example[1] {
			t.Errorf("this model should be laid out as\n%s", formatted)
		}
	}
	for _, row := range regexp.MustCompile("(?m)^\\| `((?:set|param|check) [^`;]*)` \\|").FindAllStringSubmatch(page, -1) {
		if _, faults := lang.Format("m.bilevel", []byte(row[1])); faults != nil {
			t.Error(faults)
		}
	}
}
