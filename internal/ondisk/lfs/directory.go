package lfs

import (
	"github.com/fsconv/fsconv/internal/units"
	"github.com/fsconv/fsconv/internal/unixmode"
	"github.com/fsconv/fsconv/tree"
)

const (
	// EntrySize is the part of a directory entry that comes before its name.
	EntrySize = 12
	// MaxName leaves room for the NUL in the name's 255 bytes.
	MaxName = 254

	entryAlign = 4
)

// An Entry is followed by its name and a NUL. None crosses a block, and the
// last in a block reaches its end.
type Entry struct {
	Inode      uint64 // 0 if the entry is unused
	Length     uint16 // the distance to the next entry
	NameLength uint8  // without the NUL
	Type       FileType
}

// FileType is the top four bits of an inode's mode.
type FileType uint8

// TypeOf returns the type of the entries that name a node of this kind.
func TypeOf(kind tree.Kind) FileType { return FileType(unixmode.Encode(kind, 0) >> 12) }

// Kind is the inverse of [TypeOf]. It reports false for a type that names no kind.
func (t FileType) Kind() (tree.Kind, bool) {
	kind, _, known := unixmode.Decode(uint32(t) << 12)
	return kind, known && TypeOf(kind) == t
}

// EntryLength returns the least length of an entry with this name.
func EntryLength(name string) int { return units.RoundUp(EntrySize+len(name)+1, entryAlign) }

// DecodeEntry reads an entry, but not its name.
func DecodeEntry(b []byte) Entry {
	return Entry{Inode: le.Uint64(b), Length: le.Uint16(b[8:]), NameLength: b[10], Type: FileType(b[11])}
}

// Encode writes an entry, but not its name.
func (e Entry) Encode(b []byte) {
	le.PutUint64(b, e.Inode)
	le.PutUint16(b[8:], e.Length)
	b[10], b[11] = e.NameLength, byte(e.Type)
}

// EncodeName writes a name and its NUL after the entry at the start of b.
func EncodeName(b []byte, name string) { b[EntrySize+copy(b[EntrySize:], name)] = 0 }
