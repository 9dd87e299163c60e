package lucarnefs

import (
	"cmp"
	"io"

	"github.com/fsconv/fsconv/tree"
)

// Links is data blocks in a row, each of which points to the one after it. With
// no content they are free blocks. It computes its bytes when they are read.
type Links struct {
	First Pointer
	Count int64
	Next  Pointer // of the last

	Content    tree.Content
	From, Size int64 // where in Content the first payload starts, and where Content ends
}

// Length returns the size of the blocks in bytes.
func (l Links) Length() int64 { return l.Count * BlockSize }

// ReadAt implements [io.ReaderAt]. Offsets count from the first block.
func (l Links) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) && offset < l.Length() {
		rest := p[n:][:min(int64(len(p)-n), l.Length()-offset)]
		index, skip := offset/BlockSize, offset%BlockSize
		done := len(rest) - len(rest)%BlockSize
		if skip == 0 && done > 0 {
			err = l.fill(rest[:done], index)
		} else {
			block := make([]byte, BlockSize)
			err = l.fill(block, index)
			done = copy(rest, block[skip:])
		}
		if err != nil {
			return n, err
		}
		n, offset = n+done, offset+int64(done)
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// fill makes whole blocks, from the index-th on, with one read of the content.
func (l Links) fill(blocks []byte, index int64) error {
	from, room := l.From+index*PayloadSize, len(blocks)/BlockSize*PayloadSize
	size := int(min(max(l.Size-from, 0), int64(room)))
	if size > 0 {
		if n, err := l.Content.ReadAt(blocks[:size], from); n < size {
			return cmp.Or(err, io.ErrUnexpectedEOF)
		}
	}
	l.Join(blocks, index, size)
	return nil
}

// Join turns whole blocks, which start with size bytes of payload, into the
// links from the index-th on. It does not look at Content.
func (l Links) Join(blocks []byte, index int64, size int) {
	spread(blocks, size)
	for ; len(blocks) > 0; blocks = blocks[BlockSize:] {
		if index++; index == l.Count {
			SetNext(blocks, l.Next)
		} else {
			SetNext(blocks, l.First.Volume.Pointer(l.First.Block+index))
		}
	}
}
