package fat

import (
	"math/bits"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

// The two fields of a short name.
const (
	BaseSize      = 8
	ExtensionSize = 3
)

// escapedE5 stands for a first byte that would read as MarkDeleted.
const escapedE5 = 0x05

// A ShortName is an 8.3 name as it is stored: in upper case, without the dot,
// each field padded with spaces.
type ShortName [BaseSize + ExtensionSize]byte

// The first two entries of every directory but the root.
var (
	Dot    = NewShortName(".", "")
	DotDot = NewShortName("..", "")
)

// Case says which fields of a short name to show in lower case.
type Case uint8

// The flags of a Case.
const (
	LowerBase      Case = 0x08
	LowerExtension Case = 0x10
)

// NewShortName pads or cuts two fields.
func NewShortName(base, extension string) (n ShortName) {
	pad(n[:BaseSize], base)
	pad(n[BaseSize:], extension)
	return n
}

// LabelName returns the name of a label's entry.
func LabelName(label string) (n ShortName) {
	pad(n[:], label)
	return n
}

// Checksum returns what ties long entries to this name.
func (n ShortName) Checksum() (sum uint8) {
	for _, c := range n {
		sum = bits.RotateLeft8(sum, -1) + c
	}
	return sum
}

// Text returns the name of an entry that has no long one, in UTF-8.
func (n ShortName) Text(c Case) string {
	n = n.unescaped()
	base, extension := DecodeOEM(unpad(n[:BaseSize])), DecodeOEM(unpad(n[BaseSize:]))
	if c&LowerBase != 0 {
		base = strings.ToLower(base)
	}
	if c&LowerExtension != 0 {
		extension = strings.ToLower(extension)
	}
	if extension == "" {
		return base
	}
	return base + "." + extension
}

// Label returns the name of a label's entry, in UTF-8.
func (n ShortName) Label() string {
	n = n.unescaped()
	return DecodeOEM(unpad(n[:]))
}

func (n ShortName) unescaped() ShortName {
	if n[0] == escapedE5 {
		n[0] = MarkDeleted
	}
	return n
}

// DecodeOEM converts text to UTF-8. A volume does not say which code page it
// uses; this takes 437, as Linux does by default.
func DecodeOEM(text string) string {
	var b strings.Builder
	b.Grow(len(text))
	for i := range len(text) {
		b.WriteRune(charmap.CodePage437.DecodeByte(text[i]))
	}
	return b.String()
}
