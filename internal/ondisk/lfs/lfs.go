// Package lfs declares the records of LFS, the Lion File System. Numbers are
// little-endian, times are signed seconds since 1970, and blocks count from the
// start of the volume.
//
//	block 0  1            2 ...
//	+------+------------+---------+--------------+--------------+--------+------+
//	| boot | Superblock | journal | inode bitmap | block bitmap | Inodes | data |
//	+------+------------+---------+--------------+--------------+--------+------+
//
// The journal is a [JournalHeader] and a ring of transactions:
//
//	+------------+--------+-----+--------+--------+
//	| Descriptor | copy 1 | ... | copy n | Commit |
//	+------------+--------+-----+--------+--------+
//
// Each record has an Encode method and a Decode function. Both take a slice
// that starts at the record and is at least its size. Encode leaves reserved
// bytes as they are, so it serves a zeroed buffer and a used volume alike.
// Decoding judges nothing: the values are as untrusted as the image.
package lfs

import (
	"encoding/binary"
	"time"

	"github.com/fsconv/fsconv/tree"
)

// Name is the format's name.
const Name = "lfs"

// Traits is what LFS records.
var Traits = tree.Traits{
	Kinds:     tree.AllKinds,
	HardLinks: tree.LinkableKinds,
	Attrs:     tree.AllAttrs &^ (tree.AttrBirthTime | tree.AttrXattrs),
	TimeStep:  time.Second,
}

var le = binary.LittleEndian

// decode reads a record whose fields lie one after another, as declared.
func decode[Record Superblock | JournalHeader | Commit](b []byte) (r Record) {
	if _, err := binary.Decode(b, le, &r); err != nil {
		panic(err) // the caller's slice is too short
	}
	return r
}

// encode is the inverse of decode.
func encode[Record Superblock | JournalHeader | Commit](b []byte, r Record) {
	if _, err := binary.Encode(b, le, r); err != nil {
		panic(err) // the caller's slice is too short
	}
}
