package lfs

import "math"

// Constants of the inode table.
const (
	InodeSize = 256
	MaxLinks  = math.MaxUint16
	DirLinks  = 2 // of a directory with no subdirectories

	ReservedInode = 1 // marked used, and all zero
	RootInode     = 2

	directPointers = 12
	levels         = 3
)

// An Inode is all of a node but its names.
type Inode struct {
	Mode     uint16 // Linux's st_mode
	Links    uint16 // of a directory, 2 plus its subdirectories
	UID, GID uint32
	Size     uint64

	Accessed, Changed, Modified int64
	Deleted                     int64 // 0 while the inode is in use

	Flags  uint32
	Blocks uint64 // of the volume's size, pointer blocks included

	// Pointers are the roots of a tree of the volume's [Shape]. A device has its
	// number in the first instead, in Linux's 32-bit encoding.
	Pointers [directPointers + levels]uint32
}

// DecodeInode reads an inode.
func DecodeInode(b []byte) Inode {
	n := Inode{
		Mode:     le.Uint16(b),
		Links:    le.Uint16(b[2:]),
		UID:      le.Uint32(b[4:]),
		GID:      le.Uint32(b[8:]),
		Size:     le.Uint64(b[12:]),
		Accessed: int64(le.Uint64(b[20:])),
		Changed:  int64(le.Uint64(b[28:])),
		Modified: int64(le.Uint64(b[36:])),
		Deleted:  int64(le.Uint64(b[44:])),
		Flags:    le.Uint32(b[52:]),
		Blocks:   le.Uint64(b[56:]),
	}
	for i := range n.Pointers {
		n.Pointers[i] = le.Uint32(b[64+4*i:])
	}
	return n
}

// Encode writes an inode.
func (n *Inode) Encode(b []byte) {
	le.PutUint16(b, n.Mode)
	le.PutUint16(b[2:], n.Links)
	le.PutUint32(b[4:], n.UID)
	le.PutUint32(b[8:], n.GID)
	le.PutUint64(b[12:], n.Size)
	le.PutUint64(b[20:], uint64(n.Accessed))
	le.PutUint64(b[28:], uint64(n.Changed))
	le.PutUint64(b[36:], uint64(n.Modified))
	le.PutUint64(b[44:], uint64(n.Deleted))
	le.PutUint32(b[52:], n.Flags)
	le.PutUint64(b[56:], n.Blocks)
	for i, pointer := range n.Pointers {
		le.PutUint32(b[64+4*i:], pointer)
	}
}
