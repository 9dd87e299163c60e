package tree

import (
	"bytes"
	"io"
)

// Bytes returns content that is held in memory. The caller must not change data.
func Bytes(data []byte) Content { return bytes.NewReader(data) }

// Reader returns a new reader of a file's bytes.
func (n *Node) Reader() *io.SectionReader {
	if n.Content == nil {
		return io.NewSectionReader(Bytes(nil), 0, 0)
	}
	return io.NewSectionReader(n.Content, 0, n.Size)
}
