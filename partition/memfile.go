package partition

import (
	"bytes"
	"errors"
	"io/fs"
)

// A memFile is the disk that go-diskfs sees. Reads come from a slice, and each
// write becomes a chunk, so a disk's size costs nothing. It must not gain a
// Sync method: go-diskfs would call it after every write.
type memFile struct {
	*bytes.Reader
	written []Chunk
}

func newMemFile(content []byte) *memFile { return &memFile{Reader: bytes.NewReader(content)} }

func (f *memFile) WriteAt(p []byte, offset int64) (int, error) {
	f.written = append(f.written, Chunk{offset, bytes.Clone(p)})
	return len(p), nil
}

func (*memFile) Stat() (fs.FileInfo, error) { return nil, errors.ErrUnsupported }
func (*memFile) Close() error               { return nil }
