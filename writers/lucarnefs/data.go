package lucarnefs

import (
	"cmp"
	"io"

	"github.com/fsconv/fsconv/internal/ondisk/lucarnefs"
	"github.com/fsconv/fsconv/internal/plan"
	"github.com/fsconv/fsconv/tree"
)

// A dataRing is data blocks in a row. With no content they are free blocks.
// It computes its bytes when they are read, so a sink's workers share the job.
type dataRing struct {
	span
	in      *volume
	content tree.Content
	size    int64
}

// emit sends those of the ring's blocks that its volume holds.
func (r dataRing) emit(sink plan.Sink) {
	if from, to := max(r.first, r.in.first), min(r.last+1, r.in.end); from < to {
		sink.Copy(r.in.local(from)*lucarnefs.BlockSize, r, (from-r.first)*lucarnefs.BlockSize, (to-from)*lucarnefs.BlockSize)
	}
}

func (r dataRing) length() int64 { return (r.last - r.first + 1) * lucarnefs.BlockSize }

// ReadAt implements [io.ReaderAt]. Offsets count from the ring's first block.
func (r dataRing) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) && offset < r.length() {
		rest := p[n:][:min(int64(len(p)-n), r.length()-offset)]
		index, skip := offset/lucarnefs.BlockSize, offset%lucarnefs.BlockSize
		done := len(rest) - len(rest)%lucarnefs.BlockSize
		if skip == 0 && done > 0 {
			err = r.fill(rest[:done], index)
		} else {
			block := make([]byte, lucarnefs.BlockSize)
			err = r.fill(block, index)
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

// fill makes whole blocks, from the ring's index-th on, with one read of the content.
func (r dataRing) fill(blocks []byte, index int64) error {
	from, room := index*lucarnefs.PayloadSize, len(blocks)/lucarnefs.BlockSize*lucarnefs.PayloadSize
	size := int(min(max(r.size-from, 0), int64(room)))
	if size > 0 {
		if n, err := r.content.ReadAt(blocks[:size], from); n < size {
			return cmp.Or(err, io.ErrUnexpectedEOF)
		}
	}
	r.link(blocks, r.first+index, size)
	return nil
}

// link turns blocks, which start with size bytes of payload, into links of the
// ring from the given block on.
func (r dataRing) link(blocks []byte, block int64, size int) {
	lucarnefs.Spread(blocks, size)
	for ; len(blocks) > 0; block, blocks = block+1, blocks[lucarnefs.BlockSize:] {
		lucarnefs.SetNext(blocks, r.in.pointer(r.after(block, block+1)))
	}
}
