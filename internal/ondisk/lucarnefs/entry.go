package lucarnefs

const (
	flagFolder = 1 << 0
	flagEmpty  = 1 << 1
)

// An Entry is a folder block or a file block: a link of its parent's ring.
type Entry struct {
	Name    Pointer // to a ring of data blocks; null for the root
	Length  uint32  // of a file; reserved in a folder
	Folder  bool
	Empty   bool    // exactly when Content is null
	Content Pointer // to a ring of entries, or of data blocks
	Next    Pointer
}

// DecodeEntry reads a folder or file block.
func DecodeEntry(b []byte) Entry {
	return Entry{
		Name:    DecodePointer(b),
		Length:  le.Uint32(b[16:]),
		Folder:  b[479]&flagFolder != 0,
		Empty:   b[479]&flagEmpty != 0,
		Content: DecodePointer(b[480:]),
		Next:    Next(b),
	}
}

// Encode writes e, and leaves the reserved bytes alone.
func (e Entry) Encode(b []byte) {
	e.Name.Encode(b)
	le.PutUint32(b[16:], e.Length)
	b[479] = 0
	if e.Folder {
		b[479] |= flagFolder
	}
	if e.Empty {
		b[479] |= flagEmpty
	}
	e.Content.Encode(b[480:])
	SetNext(b, e.Next)
}
