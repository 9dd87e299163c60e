package simplefs

import (
	"math"

	"github.com/fsconv/fsconv/internal/units"
)

const (
	// SuperblockBlock is the block that starts with the superblock.
	SuperblockBlock = 1
	// SuperblockSize is the bytes of the record.
	SuperblockSize = 32
	// MaxBlocks is the size of the largest volume.
	MaxBlocks = math.MaxUint32
)

// A Superblock is a volume's geometry. On disk it is the magic number and then
// these fields in order, each of 32 bits.
type Superblock struct {
	*Variant
	Blocks      int64
	DataBlocks  int64
	Inodes      int64 // inode 0 included
	LogBlocks   int64 // the header included
	LogStart    int64
	InodeStart  int64
	BitmapStart int64
}

// NewSuperblock returns the geometry of a new volume. DataBlocks is negative if
// the volume is too small for its own tables.
func (v *Variant) NewSuperblock(blocks, inodes int64) Superblock {
	s := Superblock{Variant: v, Blocks: blocks, Inodes: inodes, LogBlocks: v.DefaultLogBlocks, LogStart: SuperblockBlock + 1}
	s.InodeStart = s.LogStart + s.LogBlocks
	s.BitmapStart = s.InodeStart + s.inodeBlocks()
	s.DataBlocks = blocks - s.DataStart()
	return s
}

func (s *Superblock) fields() []*int64 {
	return []*int64{&s.Blocks, &s.DataBlocks, &s.Inodes, &s.LogBlocks, &s.LogStart, &s.InodeStart, &s.BitmapStart}
}

// Encode writes the record.
func (s *Superblock) Encode(b []byte) {
	le.PutUint32(b, s.Magic)
	for i, field := range s.fields() {
		le.PutUint32(b[4+4*i:], uint32(*field))
	}
}

// DecodeSuperblock reads the record, and reports whether it has v's magic number.
func (v *Variant) DecodeSuperblock(b []byte) (Superblock, bool) {
	s := Superblock{Variant: v}
	for i, field := range s.fields() {
		*field = int64(le.Uint32(b[4+4*i:]))
	}
	return s, le.Uint32(b) == v.Magic
}

// Consistent reports whether the areas are in order, do not overlap, and leave
// room for a root directory.
func (s *Superblock) Consistent() bool {
	return s.Inodes > RootInode && s.LogBlocks > 0 &&
		s.LogStart > SuperblockBlock &&
		s.InodeStart >= s.LogStart+s.LogBlocks &&
		s.BitmapStart >= s.InodeStart+s.inodeBlocks() &&
		s.Blocks > s.DataStart()
}

func (s *Superblock) inodeBlocks() int64 { return units.CeilDiv(s.Inodes*InodeSize, s.BlockSize) }

// InodeOffset returns the byte at which an inode starts.
func (s *Superblock) InodeOffset(number int64) int64 {
	return s.Offset(s.InodeStart) + number*InodeSize
}

// DataStart returns the first block after the bitmap, which has a block to
// spare when the bits fill the others exactly.
func (s *Superblock) DataStart() int64 { return s.BitmapStart + s.Blocks/(8*s.BlockSize) + 1 }
