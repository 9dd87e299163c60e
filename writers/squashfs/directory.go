package squashfs

import (
	"math"

	"github.com/fsconv/fsconv/internal/ondisk/squashfs"
)

// A listing is what a directory's inode says of its entries.
type listing struct {
	start   squashfs.Ref
	size    int64
	indexes uint16
	index   []byte
	indexed int64 // the last block that a lookup can skip to
}

// A run is the entries under one header.
type run struct {
	squashfs.DirHeader
	first   string
	entries []byte
}

// takes reports whether r can have one more entry. A run stays within the size
// of a metadata block, so that nearly every block has a header for the index.
func (r *run) takes(name string, inode squashfs.Ref, number uint32) bool {
	delta := int64(number) - int64(r.Number)
	return r.Count < squashfs.MaxRun &&
		inode.Block() == int64(r.Block) &&
		math.MinInt16 <= delta && delta <= math.MaxInt16 &&
		squashfs.DirHeaderSize+len(r.entries)+squashfs.DirEntrySize+len(name) <= squashfs.MetaSize
}

// writeListing writes the entries of a directory, whose inodes are written.
func (w *inodeWriter) writeListing(dir int) listing {
	l := listing{start: w.directories.next()}
	l.indexed = l.start.Block()
	var r run
	for child := range w.index.Children(dir) {
		inode, number := w.ref(child.Item), w.numbers[child.Item]
		if r.Count == 0 || !r.takes(child.Name, inode, number) {
			w.writeRun(&l, &r)
			r = run{squashfs.DirHeader{Block: uint32(inode.Block()), Number: number}, child.Name, r.entries[:0]}
		}
		e := squashfs.DirEntry{
			Offset:   uint16(inode.Offset()),
			Delta:    int16(number - r.Number),
			Type:     squashfs.TypeOf(child.Node.Kind),
			NameSize: uint32(len(child.Name)),
		}
		r.entries = append(e.Append(r.entries), child.Name...)
		r.Count++
	}
	w.writeRun(&l, &r)
	return l
}

// writeRun writes r, and indexes it if it is the first to start in its block.
func (w *inodeWriter) writeRun(l *listing, r *run) {
	if r.Count == 0 {
		return
	}
	if block := w.directories.next().Block(); block != l.indexed && l.indexes < math.MaxUint16 {
		x := squashfs.DirIndex{Position: uint32(l.size), Block: uint32(block), NameSize: uint64(len(r.first))}
		l.index = append(x.Append(l.index), r.first...)
		l.indexes++
		l.indexed = block
	}
	w.buffer = append(r.Append(w.buffer[:0]), r.entries...)
	w.directories.write(w.buffer)
	l.size += int64(len(w.buffer))
}

// writeDirectory writes the inode of a directory whose listing is written.
func (w *inodeWriter) writeDirectory(n *squashfs.Inode, dir int) {
	item, l := w.index.Items[dir], w.listings[dir]
	delete(w.listings, dir)
	n.Links = 2 + uint32(item.Subdirs)
	n.Start, n.Offset = uint64(l.start.Block()), uint32(l.start.Offset())
	n.Size, n.Indexes = uint64(l.size+squashfs.DirSizeBias), l.indexes
	n.Parent = w.numbers[item.Parent]
	if dir == 0 {
		n.Parent++ // by convention, one past the last inode
	}
	w.writeFixed(n, n.Indexes > 0 || n.Size > math.MaxUint16)
	w.inodes.write(l.index)
}
