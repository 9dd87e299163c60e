// Package squashfs declares the records of SquashFS 4.0. Numbers are little-endian.
//
//	| superblock | compressor options | data and fragment blocks |
//	| inodes | directories | fragment table | export table | id table | xattrs | padding |
//
// All that follows the data is kept in metadata blocks: see [MetaHeader]. The
// fragment, export, id and xattr id tables are arrays: see [TableBlocks].
//
// A record of fixed size has Append, which encodes it, and Decode, which needs
// that many bytes and checks nothing.
package squashfs

import (
	"time"

	"github.com/fsconv/fsconv/tree"
)

// Name is the format's name.
const Name = "squashfs"

// Limits of the format.
const (
	MinBlockSize = 4 << 10
	MaxBlockSize = 1 << 20
	MaxName      = 256
	MaxTarget    = 4096      // a page, which is the most that Linux reads
	MaxIDs       = 1<<16 - 1 // an index has 16 bits, and so has the count
	MaxMajor     = 1<<12 - 1
	MaxMinor     = 1<<20 - 1
)

// Padding is what the size of an image is a multiple of, so that a loop device reaches its end.
const Padding = 4 << 10

// Traits says what the format records.
var Traits = tree.Traits{
	Kinds:     tree.AllKinds,
	HardLinks: tree.AllKinds &^ tree.KindsOf(tree.Dir),
	Attrs:     tree.AttrOwner | tree.AttrMode | tree.AttrSpecialMode | tree.AttrModTime | tree.AttrXattrs | tree.AttrHoles,
	TimeStep:  time.Second,
}
