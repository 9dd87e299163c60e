package jfs

import (
	"fmt"

	"github.com/fsconv/fsconv/tree"
)

// The shape of an inode.
const (
	InodeSize = 64
	Direct    = 12 // pointers to data; a singly and a doubly indirect one follow
	Levels    = 2  // of indirection

	SizeOffset     = 4 // of the size, within an inode
	PointersOffset = 8 // of the first pointer
)

// Root is the inode of the root directory.
const Root = 1

// Type says what an inode holds. An entry repeats its inode's.
type Type uint8

// The types.
const (
	TypeFree Type = iota
	TypeDir
	TypeFile
)

// TypeOf returns the type of a directory or a file.
func TypeOf(kind tree.Kind) Type {
	if kind == tree.Dir {
		return TypeDir
	}
	return TypeFile
}

// Kind returns the kind of node that has this type, if any has.
func (t Type) Kind() (kind tree.Kind, ok bool) {
	if t == TypeDir {
		return tree.Dir, true
	}
	return tree.File, t == TypeFile
}

func (t Type) String() string {
	switch t {
	case TypeFree:
		return "free"
	case TypeDir:
		return "directory"
	case TypeFile:
		return "file"
	}
	return fmt.Sprintf("type %d", uint8(t))
}

// An Inode is a file, a directory, or a link in the list of free inodes. Of a
// free one only Type and Link mean anything.
type Inode struct {
	Type     Type
	Link     uint32 // the parent directory, or the next free inode
	Size     uint32 // bytes
	Pointers [Direct + Levels]uint32
}

// DecodeInode reads an inode.
func DecodeInode(b []byte) Inode {
	n := Inode{Type: Type(b[0]), Link: be.Uint32(b) & MaxInodes, Size: be.Uint32(b[SizeOffset:])}
	for i := range n.Pointers {
		n.Pointers[i] = DecodePointer(b[PointersOffset+PointerSize*i:])
	}
	return n
}

// Encode writes an inode.
func (n Inode) Encode(b []byte) {
	be.PutUint32(b, uint32(n.Type)<<24|n.Link&MaxInodes)
	be.PutUint32(b[SizeOffset:], n.Size)
	for i, block := range n.Pointers {
		EncodePointer(b[PointersOffset+PointerSize*i:], block)
	}
}
