package main

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Names come from untrusted images, and must not be able to drive a terminal
// or to pass for a line of our own.

// escapeName makes a name safe to print on one line. Backslashes are doubled,
// so no two names print alike.
func escapeName(name string) string {
	return escape(name, func(r rune) bool { return r == '\\' || isControl(r) })
}

// escapeMessage makes a message safe to print. Backslashes stay, since they
// may be escapes already or part of a host path. A message that lists things
// puts each on an indented line, and only those line breaks are kept.
func escapeMessage(message string) string {
	const indent = "\n  "
	lines := strings.Split(message, indent)
	for i, line := range lines {
		lines[i] = escape(line, isControl)
	}
	return strings.Join(lines, indent)
}

// escapeInvalid escapes only the bytes that are not UTF-8.
func escapeInvalid(text string) string {
	return escape(text, func(rune) bool { return false })
}

// escape writes the runes that are unsafe, and invalid bytes, as Go would.
func escape(text string, unsafe func(rune) bool) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, unsafe) {
		return text
	}
	var safe strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&safe, `\x%02x`, text[0])
		case unsafe(r):
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			safe.WriteRune(r)
		}
		text = text[size:]
	}
	return safe.String()
}

// isControl reports whether r can move the cursor or reorder the text.
func isControl(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
