package manifest

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// unicode returns data as UTF-8 with Unix line ends and no byte order mark.
func (r *report) unicode(data []byte) (string, bool) {
	if order := utf16Order(data); order != nil {
		var whole bool
		if data, whole = fromUTF16(data, order); !whole {
			line, column := endOf(string(data))
			r.add(line, column, "the UTF-16 text has half a character here (save the file as UTF-8)")
			return "", false
		}
	}
	text := lineEnds.Replace(strings.TrimPrefix(string(data), "\ufeff"))
	for i, c := range text {
		switch {
		case c == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)):
			line, column := endOf(text[:i])
			r.add(line, column, "byte 0x%02X is not UTF-8; the file may be in a legacy code page such as Windows-1252 (save it as UTF-8)", text[i])
			return "", false
		case unicode.IsControl(c) && c != '\n' && c != '\t':
			line, column := endOf(text[:i])
			r.add(line, column, "control character %U cannot stand in a manifest, which is YAML text (in double quotes, write \\x%02x)", c, c)
			return "", false
		}
	}
	return text, true
}

// utf16Order recognises UTF-16 by its mark, or by a first character in ASCII.
// It returns nil for anything else.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), data[0] != 0 && data[1] == 0:
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), data[0] == 0 && data[1] != 0:
		return binary.BigEndian
	default:
		return nil
	}
}

// fromUTF16 converts data up to its first broken character.
func fromUTF16(data []byte, order binary.ByteOrder) (text []byte, whole bool) {
	for ; len(data) >= 2; data = data[2:] {
		c := rune(order.Uint16(data))
		if utf16.IsSurrogate(c) {
			if data = data[2:]; len(data) < 2 {
				return text, false
			}
			if c = utf16.DecodeRune(c, rune(order.Uint16(data))); c == utf8.RuneError {
				return text, false
			}
		}
		text = utf8.AppendRune(text, c)
	}
	return text, len(data) == 0
}

// endOf returns the place of the character that would follow text.
func endOf(text string) (line, column int) {
	last := text[strings.LastIndexByte(text, '\n')+1:]
	return strings.Count(text, "\n") + 1, utf8.RuneCountInString(last) + 1
}
