package chart

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"
)

func TestTextStaysText(t *testing.T) {
	const title = `<script>alert("$x & y$")</script>`
	svg := SVG(New(title, "x", "y"), 300, 200)
	var document struct {
		Text []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(svg, &document); err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(document.Text, title) {
		t.Errorf("the texts are %q, without the title", document.Text)
	}
	if !strings.HasPrefix(string(svg), "<svg") || !strings.Contains(string(svg), "sans-serif") {
		t.Errorf("want one svg element with a fallback font, got %s", svg)
	}
}
