package lfs

import (
	"github.com/fsconv/fsconv/internal/ondisk/lfs"
	"github.com/fsconv/fsconv/internal/units"
	"github.com/fsconv/fsconv/tree"
)

// A packer places a directory's entries so that none crosses a block.
type packer struct{ blockSize, end int64 }

// place returns the offset of the next entry.
func (p *packer) place(name string) int64 {
	start, length := p.end, int64(lfs.EntryLength(name))
	if start%p.blockSize+length > p.blockSize {
		start = units.RoundUp(start, p.blockSize)
	}
	p.end = start + length
	return start
}

// dirSize returns the bytes of a directory, a whole number of blocks.
func (v *volume) dirSize(dir *tree.Node) int64 {
	p := packer{blockSize: v.shape.BlockSize}
	p.place(".")
	p.place("..")
	for _, e := range dir.Entries() {
		p.place(e.Name)
	}
	return units.RoundUp(p.end, p.blockSize)
}

// encodeDir returns the blocks of a directory of this size.
func (v *volume) encodeDir(dir int, size int64) []byte {
	data := make([]byte, size)
	p := packer{blockSize: v.shape.BlockSize}

	// An entry reaches to the next, so it is written once that has its place.
	var last lfs.Entry
	var lastStart int64
	finish := func(next int64) {
		last.Length = uint16(next - lastStart)
		last.Encode(data[lastStart:])
	}
	add := func(name string, item int) {
		start := p.place(name)
		finish(start)
		lfs.EncodeName(data[start:], name)
		last = lfs.Entry{Inode: uint64(inodeOf(item)), NameLength: uint8(len(name)), Type: lfs.TypeOf(v.index.Items[item].Kind)}
		lastStart = start
	}
	add(".", dir)
	add("..", int(v.index.Items[dir].Parent))
	for child := range v.index.Children(dir) {
		add(child.Name, child.Item)
	}
	finish(size)
	return data
}
