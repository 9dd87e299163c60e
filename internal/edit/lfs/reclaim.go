package lfs

import (
	"github.com/fsconv/fsconv/internal/inodes"
	"github.com/fsconv/fsconv/internal/scan"
)

func (e *editor) Reclaim(w scan.Waste) error {
	// A count may include what is leaked, and would then count it twice.
	if err := e.recount(); err != nil {
		return err
	}
	for _, r := range w.Blocks {
		if err := e.blocks.Free(r); err != nil {
			return err
		}
	}
	for _, r := range w.Inodes {
		for number := r.Start; number < r.End(); number++ {
			if err := e.freeInode(number); err != nil {
				return err
			}
		}
	}
	for _, count := range w.Counts {
		n, err := e.load(count.Of)
		if err != nil {
			return err
		}
		n.Links = uint16(count.Want)
		if err := e.store(n); err != nil {
			return err
		}
	}
	return nil
}

// recount makes the superblock's free counts agree with the bitmaps.
func (e *editor) recount() error {
	if err := e.buffer.Commit(); err != nil {
		return err
	}
	s := e.super
	freeBlocks, err := e.countFree(s.BlockBitmap, s.Blocks)
	if err != nil {
		return err
	}
	freeInodes, err := e.countFree(s.InodeBitmap, s.Inodes)
	if err != nil || freeBlocks == s.FreeBlocks && freeInodes == s.FreeInodes {
		return err
	}
	if err := e.journal.begin(); err != nil {
		return err
	}
	s.FreeBlocks, s.FreeInodes = freeBlocks, freeInodes
	return e.journal.Commit(nil)
}

// countFree counts the bits that are clear in the bitmap at a block.
func (e *editor) countFree(block, bits uint64) (uint64, error) {
	set, err := inodes.CountSet(e.volume.Device, e.super.Offset(int64(block)), int64(bits))
	return bits - uint64(set), err
}
