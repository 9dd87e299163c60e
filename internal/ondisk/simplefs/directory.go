package simplefs

import "bytes"

const (
	// EntrySize is the bytes of the record.
	EntrySize = 16
	// MaxName is the bytes of the longest name, which has no NUL after it.
	MaxName = 14
)

// An Entry is one slot of a directory.
type Entry struct {
	Inode uint16 // 0 in a free slot
	Name  string
}

// Encode writes the record.
func (e Entry) Encode(b []byte) {
	le.PutUint16(b, e.Inode)
	name := b[2:EntrySize]
	clear(name[copy(name, e.Name):])
}

// DecodeEntry reads the record.
func DecodeEntry(b []byte) Entry {
	name, _, _ := bytes.Cut(b[2:EntrySize], []byte{0})
	return Entry{Inode: le.Uint16(b), Name: string(name)}
}
