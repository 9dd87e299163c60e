package lxfs

// FileHeaderSize is the part of a file's first block that is in use.
const FileHeaderSize = 16

// A FileHeader has the first block of a file's chain to itself.
type FileHeader struct {
	Size  uint64 // bytes; the sizes in the file's entries may be stale
	Names uint64 // the reference count
}

// DecodeFileHeader reads a file's header.
func DecodeFileHeader(b []byte) FileHeader {
	return FileHeader{Size: le.Uint64(b), Names: le.Uint64(b[8:])}
}

// Encode writes a file's header.
func (h FileHeader) Encode(b []byte) {
	le.PutUint64(b, h.Size)
	le.PutUint64(b[8:], h.Names)
}
