// Package lucarnefs declares the records of LucarneFS, for its reader and its
// writer.
//
// A volume is blocks of 512 bytes. The first is the master block, and each of
// the others is a link of one ring. What holds a ring points to its last link,
// whose next is the first:
//
//	master --root--> folder --content--> last child --> first child --> ...
//	   |                                  |      |
//	   |                                 name  content
//	   |                                  v      v
//	   +--free--> ring of free blocks    rings of data blocks
//
// A pointer also has a volume's id, so a ring may run through the slave volumes
// that the master block lists. Each of those has a free ring, and no root.
//
// Numbers are little-endian. Decode functions and Encode methods take a slice
// that begins with the record and is long enough for it.
package lucarnefs

import (
	"encoding/binary"
	"math"

	"github.com/fsconv/fsconv/tree"
)

// Name is the format's name.
const Name = "lucarnefs"

// Sizes and limits.
const (
	BlockSize   = 512
	MaxBlocks   = 1 << 48
	MaxName     = 4096
	MaxFileSize = math.MaxUint32
)

// Traits says what a volume records: names and contents, and nothing else.
var Traits = tree.Traits{Kinds: tree.KindsOf(tree.File, tree.Dir)}

var le = binary.LittleEndian
