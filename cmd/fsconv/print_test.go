package main

import (
	"math"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestEscape(t *testing.T) {
	for _, test := range []struct{ in, name, message string }{
		{"plain é 日本 \ufffd", "plain é 日本 \ufffd", "plain é 日本 \ufffd"},
		{"a\nb\tc\r", `a\nb\tc\r`, `a\nb\tc\r`},
		{"\x1b[2J\x7f\u009b", `\x1b[2J\x7f\u009b`, `\x1b[2J\x7f\u009b`},
		{"\u202egpj.exe", `\u202egpj.exe`, `\u202egpj.exe`},
		{"caf\xe9\xc3", `caf\xe9\xc3`, `caf\xe9\xc3`},
		{`a\nb`, `a\\nb`, `a\nb`},
		{"list:\n  one\a", `list:\n  one\a`, "list:\n  one\\a"},
	} {
		if got := escapeName(test.in); got != test.name {
			t.Errorf("escapeName(%q) = %q, want %q", test.in, got, test.name)
		}
		if got := escapeMessage(test.in); got != test.message {
			t.Errorf("escapeMessage(%q) = %q, want %q", test.in, got, test.message)
		}
	}
}

func TestJSONEscapes(t *testing.T) {
	got, err := encodeJSON(text("<é>\n\x7f\u009b\xff"), "")
	if want := `"<é>\n\u007f\u009b\\xff"`; got != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestBarMap(t *testing.T) {
	for name, test := range map[string]struct {
		volumes []volumeReport
		want    string
	}{
		"in offset order": {
			[]volumeReport{{Number: 1, Offset: 60, Size: 20}, {Number: 2, Offset: 10, Size: 40, Volume: &insides{Used: 16}}},
			"··|2████░░░░░|··|1▒▒▒▒▒|····",
		},
		"tiny beside large": {
			[]volumeReport{{Number: 1, Size: 1}, {Number: 2, Offset: 1, Size: 99, Volume: &insides{}}},
			"|1▒|2█░░░░░░░░░░░░░░░░░░░░|",
		},
		"damaged": {
			[]volumeReport{{Number: 1, Size: 1 << 60, Volume: &insides{Used: math.MaxInt64}}, {Number: 2, Offset: 5, Size: math.MaxInt64}},
			"|1█████████████████████|2▒|",
		},
	} {
		const width = 29
		got, _, _ := strings.Cut(barMap(100, test.volumes, width), "\n")
		if got != test.want || utf8.RuneCountInString(got) > width {
			t.Errorf("%s:\n got %s\nwant %s", name, got, test.want)
		}
	}
}
