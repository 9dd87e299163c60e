package lucarnefs

import (
	"sync"

	"github.com/fsconv/fsconv/internal/ondisk/lucarnefs"
)

const (
	pageBlocks   = 32  // 16 KiB
	cachePages   = 256 // 4 MiB in all
	windowBlocks = 512 // 256 KiB
)

// A blockReader gives blocks of a volume and its slaves, each valid until its next call.
type blockReader interface {
	read(block address) ([]byte, error)
}

// A buffer holds some blocks in a row.
type buffer struct {
	first address
	data  []byte
}

// block returns a block, or nil if b does not hold it.
func (b *buffer) block(block address) []byte {
	index := int64(block - b.first)
	if index < 0 || index >= int64(len(b.data)/lucarnefs.BlockSize) {
		return nil
	}
	return b.data[index*lucarnefs.BlockSize:][:lucarnefs.BlockSize]
}

// load reads as many of count blocks as their volume has, which b has room for.
func (b *buffer) load(v *volume, first address, count int64) error {
	holder := v.holder(first)
	b.first, b.data = first, b.data[:min(count, holder.Blocks-first.block())*lucarnefs.BlockSize]
	err := holder.Device.Fill(b.data, first.block()*lucarnefs.BlockSize)
	if err != nil {
		b.data = b.data[:0]
	}
	return err
}

// A cache reads entries and names, to which a walk comes back. Each page has
// one possible place in it.
type cache struct {
	volume *volume
	pages  [cachePages]buffer
}

func (c *cache) read(block address) ([]byte, error) {
	page := &c.pages[block/pageBlocks%cachePages]
	if b := page.block(block); b != nil {
		return b, nil
	}
	if page.data == nil {
		page.data = make([]byte, pageBlocks*lucarnefs.BlockSize)
	}
	err := page.load(c.volume, block-block%pageBlocks, pageBlocks)
	return page.block(block), err
}

// A window reads a long ring, on the guess that it runs forwards. The less use
// one read was, the shorter is the next, so a scattered ring wastes little.
type window struct {
	volume *volume
	buffer
	hits   int64 // since the last load
	wanted int64 // how many more blocks the user expects to read
}

var windows = sync.Pool{New: func() any {
	return &window{buffer: buffer{data: make([]byte, windowBlocks*lucarnefs.BlockSize)}}
}}

// newWindow returns a window for reading about this many blocks.
func (v *volume) newWindow(wanted int64) *window {
	w := windows.Get().(*window)
	*w = window{volume: v, buffer: buffer{data: w.data[:0]}, hits: windowBlocks, wanted: wanted}
	return w
}

func (w *window) release() {
	w.volume = nil
	windows.Put(w)
}

func (w *window) read(block address) ([]byte, error) {
	if w.block(block) == nil {
		if err := w.load(w.volume, block, max(min(2*w.hits, w.wanted, windowBlocks), 1)); err != nil {
			return nil, err
		}
		w.hits = 0
	}
	w.hits++
	w.wanted--
	return w.block(block), nil
}

// preload reads the last link of a ring of count blocks, which tells where the
// ring starts. For a short ring in one piece, it is the only read needed.
func (w *window) preload(last address, count int64) error {
	if count > min(windowBlocks, last.block()) {
		count = 1
	}
	w.wanted++ // the last link is read twice
	return w.load(w.volume, last-address(count-1), count)
}
