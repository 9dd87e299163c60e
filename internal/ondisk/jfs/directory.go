package jfs

// The sizes in a directory's block. Its header counts the unused bytes at its
// end. Entries fill the rest with no gaps, and none goes on in the next block.
const (
	DirHeaderSize   = 2
	EntryHeaderSize = 6
	MaxName         = 255
)

// DecodeDirEnd returns where in a directory's block the entries end. Less than
// DirHeaderSize is not valid.
func DecodeDirEnd(block []byte) int { return BlockSize - int(be.Uint16(block)) }

// EncodeDirEnd records where in a directory's block the entries end.
func EncodeDirEnd(block []byte, end int) { be.PutUint16(block, uint16(BlockSize-end)) }

// An Entry is a name in a directory. The first two are "." and "..".
type Entry struct {
	Inode uint32
	Type  Type
	Name  string
}

// Size returns the bytes that the entry takes.
func (e Entry) Size() int { return EntryHeaderSize + len(e.Name) }

// DecodeEntry reads an entry, or reports false if b ends before it does.
func DecodeEntry(b []byte) (Entry, bool) {
	if len(b) < EntryHeaderSize || len(b) < EntryHeaderSize+int(b[5]) {
		return Entry{}, false
	}
	return Entry{Inode: be.Uint32(b), Type: Type(b[4]), Name: string(b[EntryHeaderSize:][:b[5]])}, true
}

// Encode writes an entry, whose name has at most MaxName bytes.
func (e Entry) Encode(b []byte) {
	be.PutUint32(b, e.Inode)
	b[4], b[5] = byte(e.Type), byte(len(e.Name))
	copy(b[EntryHeaderSize:], e.Name)
}
