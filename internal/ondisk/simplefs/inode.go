package simplefs

import (
	"math"

	"github.com/fsconv/fsconv/tree"
)

const (
	// InodeSize is the bytes of the record.
	InodeSize = 64
	// RootInode is the root directory's number. Inode 0 is never used.
	RootInode = 1
	// MaxInodes is how many numbers an entry can name, 0 included.
	MaxInodes = math.MaxUint16 + 1
	// MaxLinks is the highest link count.
	MaxLinks = math.MaxUint16
	// DirectPointers is how many pointers come before the one to a pointer block.
	DirectPointers = 12
)

// Type says what an inode is.
type Type uint16

// The types.
const (
	TypeFree Type = iota
	TypeDir
	TypeFile
	TypeDevice
)

// TypeOf returns the type of one of the kinds in [Traits].
func TypeOf(kind tree.Kind) Type {
	switch kind {
	case tree.Dir:
		return TypeDir
	case tree.CharDevice:
		return TypeDevice
	default:
		return TypeFile
	}
}

// Kind returns what an inode of this type is in a tree, if it is anything.
func (t Type) Kind() (tree.Kind, bool) {
	switch t {
	case TypeDir:
		return tree.Dir, true
	case TypeDevice:
		return tree.CharDevice, true
	default:
		return tree.File, t == TypeFile
	}
}

// An Inode is a file, a directory or a device.
type Inode struct {
	Type         Type
	Major, Minor uint16
	Links        uint16 // of a directory, 1 plus its subdirectories
	Size         uint32
	Pointers     [DirectPointers + 1]uint32
}

// NewInode returns the record of a node, without its pointers.
func NewInode(n *tree.Node, links int64) Inode {
	record := Inode{Type: TypeOf(n.Kind), Links: uint16(links), Size: uint32(DataSize(n))}
	if n.Kind.IsDevice() {
		record.Major, record.Minor = uint16(n.Device.Major), uint16(n.Device.Minor)
	}
	return record
}

// DataSize returns the size in a new node's inode.
func DataSize(n *tree.Node) int64 {
	switch n.Kind {
	case tree.Dir:
		return int64(DotEntries+len(n.Entries())) * EntrySize
	case tree.File:
		return n.Size
	default:
		return 0
	}
}

// Encode writes the record.
func (n *Inode) Encode(b []byte) {
	le.PutUint16(b[0:], uint16(n.Type))
	le.PutUint16(b[2:], n.Major)
	le.PutUint16(b[4:], n.Minor)
	le.PutUint16(b[6:], n.Links)
	le.PutUint32(b[8:], n.Size)
	for i, block := range n.Pointers {
		le.PutUint32(b[12+4*i:], block)
	}
}

// DecodeInode reads the record.
func DecodeInode(b []byte) Inode {
	n := Inode{
		Type:  Type(le.Uint16(b[0:])),
		Major: le.Uint16(b[2:]),
		Minor: le.Uint16(b[4:]),
		Links: le.Uint16(b[6:]),
		Size:  le.Uint32(b[8:]),
	}
	for i := range n.Pointers {
		n.Pointers[i] = le.Uint32(b[12+4*i:])
	}
	return n
}
