// Package jfs declares the records of JFS, a small file system that lives in
// one file and is no relation of IBM's. Numbers are big-endian. Inodes and
// blocks count from 1, and 0 is none.
//
//	byte 0   32                       32 + 64 * inodes
//	+--------+---------+---------+----+---------+---------+-----+--------+
//	| Header | Inode 1 | Inode 2 | .. | block 1 | block 2 | ... | unused |
//	+--------+---------+---------+----+---------+---------+-----+--------+
//
// So blocks are not aligned. A block is one of these:
//
//	data       of a file
//	directory  the count of unused bytes at its end, then each Entry
//	pointers   1024 block ids
//	free       the id of the next free block
//
// Encode methods and Decode functions take a slice that starts at the record and
// is at least its size. Decoding judges no value that it can
// step over: each is as untrusted as the image.
package jfs

import (
	"encoding/binary"

	"github.com/fsconv/fsconv/tree"
)

// Name is what users call the format.
const Name = "jfs"

// Traits is what a volume records: names, directories and content, and no more.
var Traits = tree.Traits{Kinds: tree.KindsOf(tree.File, tree.Dir)}

var be = binary.BigEndian
