// Package ext4 declares the records of ext2, ext3 and ext4, which differ only
// in their [Features]. Numbers are little-endian, but for the journal's.
//
// A volume is cut into groups of blocks. Each has a [Group] descriptor, which
// says where its bitmaps and its share of the inodes are.
//
//	byte 0  1024
//	+------+------------+-------------+----------+--------+--------+-------+------+
//	| boot | Superblock | a Group     | reserved | block  | inode  | Inode | data |
//	|      |            | per group   | for more | bitmap | bitmap | table |      |
//	+------+------------+-------------+----------+--------+--------+-------+------+
//	        copied to some other groups           with flex_bg, in any group
//
// An inode finds its data through a tree of [Extent] records, or through a
// classic pointer tree, or holds a little of it itself.
//
// Each record has an Encode method and a Decode function. Both take a slice
// that starts at the record, and Encode leaves alone the bytes that it has no
// field for. Decoding judges nothing: the values are as untrusted as the image.
package ext4

import (
	"encoding/binary"
	"time"

	"github.com/fsconv/fsconv/tree"
)

// Traits is what a volume with inodes of 256 bytes or more records.
var Traits = tree.Traits{
	Kinds:     tree.AllKinds,
	HardLinks: tree.LinkableKinds,
	Attrs:     tree.AllAttrs,
	TimeStep:  time.Nanosecond,
}

// The inodes that have a fixed use. Numbers count from 1.
const (
	BadBlocksInode = 1
	RootInode      = 2
	ResizeInode    = 7
	JournalInode   = 8
	// FirstInode is the first that is not reserved, unless the superblock names a later one.
	FirstInode = 11
)

// The directory in the root where fsck puts what has lost its name, and its mode.
const (
	LostFound               = "lost+found"
	LostFoundMode tree.Mode = 0o700
)

var le = binary.LittleEndian

// A fields copies between a record's bytes and its struct, in either direction,
// so that each offset is written down once. A field that lies past the end of
// the bytes is one that this variant of the record lacks, and is skipped.
type fields struct {
	b      []byte
	encode bool
}

// copyBits moves size bytes at an offset to or from the bits of v from shift on.
func copyBits[T ~uint8 | ~uint16 | ~uint32 | ~int64](f fields, offset, size int, v *T, shift int) {
	if offset+size > len(f.b) {
		return
	}
	for i := range size {
		if f.encode {
			f.b[offset+i] = byte(*v >> (shift + 8*i))
		} else {
			*v |= T(f.b[offset+i]) << (shift + 8*i)
		}
	}
}

// field copies a number of size bytes.
func field[T ~uint8 | ~uint16 | ~uint32 | ~int64](f fields, offset, size int, v *T) {
	copyBits(f, offset, size, v, 0)
}

// split copies a number whose high bytes lie apart from its low ones.
func split[T ~uint32 | ~int64](f fields, low, lowSize, high, highSize int, v *T) {
	copyBits(f, low, lowSize, v, 0)
	copyBits(f, high, highSize, v, 8*lowSize)
}

func (f fields) bytes(offset int, v []byte) {
	if f.encode {
		copy(f.b[offset:], v)
	} else {
		copy(v, f.b[offset:])
	}
}
