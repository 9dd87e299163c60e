package lfs

import (
	"slices"

	"github.com/fsconv/fsconv/internal/blockmap"
	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/ondisk/lfs"
	"github.com/fsconv/fsconv/tree"
)

// switchEntry is the one step at which a path changes. It lets edit change a
// directory's index-th block, and in the same transaction updates the
// directory's inode, which gains or loses this many subdirectories.
func (e *editor) switchEntry(d *directory, index, subdirs int, edit func(block []byte)) error {
	if err := e.buffer.Reserve(2); err != nil {
		return err
	}
	data, err := e.buffer.Change(d.blocks[index])
	if err != nil {
		return err
	}
	edit(data)
	n, err := e.load(d.number)
	if err != nil {
		return err
	}
	d.subdirs += subdirs
	n.Links = uint16(lfs.DirLinks + d.subdirs)
	n.Modified, n.Changed = e.options.Time.Unix(), e.options.Time.Unix()
	return e.store(n)
}

// relink makes a name that exists stand for another inode. Neither is a directory.
func (e *editor) relink(d *directory, name string, number int64, kind tree.Kind) error {
	at := d.names[name]
	at.inode, at.kind = number, kind
	d.names[name] = at
	return e.switchEntry(d, at.index, 0, func(block []byte) {
		amend(block[at.offset:], func(r *lfs.Entry) { r.Inode, r.Type = uint64(number), lfs.TypeOf(kind) })
	})
}

// unlink marks an entry unused.
func (e *editor) unlink(d *directory, name string) error {
	at := d.names[name]
	delete(d.names, name)
	for length, full := range d.full {
		d.full[length] = min(full, at.index)
	}
	return e.switchEntry(d, at.index, -subdirs(at.kind), func(block []byte) {
		amend(block[at.offset:], func(r *lfs.Entry) { r.Inode = 0 })
	})
}

// link adds a name, in the first gap that holds it.
func (e *editor) link(d *directory, name string, number int64, kind tree.Kind) error {
	index, g, err := e.makeRoom(d, lfs.EntryLength(name))
	if err != nil {
		return err
	}
	d.names[name] = entry{number, kind, index, g.start}
	return e.switchEntry(d, index, subdirs(kind), func(block []byte) {
		if g.start > 0 {
			amend(block[g.previous:], func(r *lfs.Entry) { r.Length = uint16(g.start - g.previous) })
		}
		room := block[g.start:g.end]
		clear(room)
		lfs.Entry{Inode: uint64(number), Length: uint16(len(room)), NameLength: uint8(len(name)), Type: lfs.TypeOf(kind)}.Encode(room)
		lfs.EncodeName(room, name)
	})
}

// amend changes the entry at the start of b.
func amend(b []byte, change func(*lfs.Entry)) {
	r := lfs.DecodeEntry(b)
	change(&r)
	r.Encode(b)
}

// A gap is the bytes of a block between two entries in use: what the first does
// not need, and the unused entries that follow it.
type gap struct {
	previous   int // where the first starts, unless start is 0
	start, end int
}

// firstGap returns a block's first gap of at least this length, or else its last.
func firstGap(block []byte, length int) (g gap, err error) {
	for r, err := range lfs.Records(block) {
		if g.end = r.Offset; err != nil || g.end-g.start >= length {
			return g, err
		}
		g.previous, g.start = r.Offset, r.Offset+min(lfs.EntryLength(string(r.Name)), int(r.Length))
	}
	g.end = len(block)
	return g, nil
}

// makeRoom returns a gap for an entry of this length, and the index of its block.
func (e *editor) makeRoom(d *directory, length int) (index int, g gap, err error) {
	for index = d.full[length]; ; index++ {
		if index == len(d.blocks) {
			if err := e.grow(d); err != nil {
				return 0, g, err
			}
		}
		data, err := e.buffer.Read(d.blocks[index])
		if err != nil {
			return 0, g, err
		}
		if g, err = firstGap(data, length); err != nil || g.end-g.start >= length {
			d.full[length] = index
			return index, g, err
		}
	}
}

// grow adds an empty block to a directory, in one transaction.
func (e *editor) grow(d *directory) error {
	n, err := e.load(d.number)
	if err != nil {
		return err
	}
	index := int64(len(d.blocks))
	if index == e.shape.MaxBlocks() {
		return fault.NoFit("the directory has %d blocks, the most that LFS allows (use subdirectories)", index)
	}
	slot, err := e.shape.Find(n.Pointers[:], index, e.readBlock)
	if err != nil {
		return err
	}
	blocks, err := e.blocksBelow(slot, d)
	if err != nil {
		return err
	}
	if err := e.buffer.Reserve(len(blocks) + 2); err != nil { // with the slot's holder and the inode
		return err
	}
	fresh := make(map[int64][]byte)
	for _, block := range blocks {
		if fresh[block], err = e.buffer.Change(block); err != nil {
			return err
		}
		clear(fresh[block])
	}
	last := blocks[len(blocks)-1]
	lfs.Entry{Length: uint16(e.shape.BlockSize)}.Encode(fresh[last])
	if slot.Block == 0 {
		slot.Chain(blocks, func(block int64) []byte { return fresh[block] })
		if err := e.point(&n, slot, blocks[0]); err != nil {
			return err
		}
		n.Blocks += uint64(len(blocks))
	}
	n.Size += uint64(e.shape.BlockSize)
	d.blocks = append(d.blocks, last)
	return e.store(n)
}

// blocksBelow takes the pointer blocks and the data block that a slot lacks. If
// the directory has a block there already, past its size, it returns that.
func (e *editor) blocksBelow(slot blockmap.Slot, d *directory) (blocks []int64, err error) {
	if slot.Block != 0 {
		if slices.Contains(d.blocks, slot.Block) {
			return nil, fault.Damaged("inode %d: block %d is used twice", d.number, slot.Block)
		}
		return []int64{slot.Block}, e.blocks.Verify(one(slot.Block))
	}
	runs, err := e.blocks.Take(int64(slot.Missing) + 1)
	for _, r := range runs {
		for block := r.Start; block < r.End(); block++ {
			blocks = append(blocks, block)
		}
	}
	return blocks, err
}

// point stores a block's number in a slot of an inode's tree.
func (e *editor) point(n *inode, slot blockmap.Slot, block int64) error {
	if slot.Holder == 0 {
		n.Pointers[slot.Number] = uint32(block)
		return nil
	}
	data, err := e.buffer.Change(slot.Holder)
	if err == nil {
		e.shape.Order.PutUint32(data[slot.Number*blockmap.PointerSize:], uint32(block))
	}
	return err
}
