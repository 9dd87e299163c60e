package squashfs

import (
	"slices"

	"github.com/fsconv/fsconv/tree"
)

// Type is the type of an inode. Each basic type has an extended one, with
// wider fields and xattrs.
type Type uint16

// The types.
const (
	TypeDir Type = 1 + iota
	TypeFile
	TypeSymlink
	TypeBlockDevice
	TypeCharDevice
	TypeFIFO
	TypeSocket
	TypeExtDir
	TypeExtFile
	TypeExtSymlink
	TypeExtBlockDevice
	TypeExtCharDevice
	TypeExtFIFO
	TypeExtSocket
)

var (
	kinds      = [...]tree.Kind{tree.Dir, tree.File, tree.Symlink, tree.BlockDevice, tree.CharDevice, tree.FIFO, tree.Socket}
	inodeSizes = [...]int{32, 32, 24, 24, 24, 20, 20, 40, 56, 24, 28, 28, 24, 24}
)

// TypeOf returns the basic type of a kind.
func TypeOf(kind tree.Kind) Type { return TypeDir + Type(slices.Index(kinds[:], kind)) }

// Valid reports whether t is a type. The other methods need it to be.
func (t Type) Valid() bool { return TypeDir <= t && t <= TypeExtSocket }

// Basic returns the basic form of t.
func (t Type) Basic() Type { return (t-TypeDir)%TypeSocket + TypeDir }

// Extended returns the extended form of t.
func (t Type) Extended() Type { return t.Basic() + TypeSocket }

// Kind returns the kind of node.
func (t Type) Kind() tree.Kind { return kinds[t.Basic()-TypeDir] }

// InodeSize returns the bytes of an [Inode] of this type, with the header.
func (t Type) InodeSize() int { return inodeSizes[t-TypeDir] }

// Constants of an Inode.
const (
	InodeHeaderSize = 16 // common to all types; it begins with the Type
	NoFragment      = 1<<32 - 1
	NoXattrs        = 1<<32 - 1

	// DirSizeBias is added to the size of a listing, for "." and "..", which are not stored.
	DirSizeBias = 3
)

// An Inode is the fixed part of an inode of any type. After it come:
//
//	TypeFile, TypeExtFile  an [Extent] for each of [Inode.Blocks]
//	TypeSymlink            Size bytes of target
//	TypeExtSymlink         the target, then Xattrs in 32 bits
//	TypeExtDir             Indexes times a [DirIndex] and its name
type Inode struct {
	Type     Type
	Mode     uint16 // without the bits of the type
	UID, GID uint16 // indexes in the id table
	ModTime  uint32
	Number   uint32 // from 1

	Links  uint32 // 1 for a TypeFile
	Xattrs uint32 // index of an [XattrID], or NoXattrs
	Size   uint64 // of a file or a target, or of a listing plus DirSizeBias
	Start  uint64 // of a file's blocks in the volume, or a listing's block in the directory table
	Offset uint32 // of a file's tail in its fragment, or a listing in its block

	Fragment uint32 // index of a file's [Fragment], or NoFragment
	Sparse   uint64 // bytes of a file that are holes
	Parent   uint32 // inode number of a directory's parent
	Indexes  uint16
	Device   uint32 // see [EncodeDevice]
}

func (n *Inode) fields(c *codec) {
	u16(c, &n.Type)
	u16(c, &n.Mode)
	u16(c, &n.UID)
	u16(c, &n.GID)
	u32(c, &n.ModTime)
	u32(c, &n.Number)
	switch n.Type {
	case TypeDir:
		u32(c, &n.Start)
		u32(c, &n.Links)
		u16(c, &n.Size)
		u16(c, &n.Offset)
		u32(c, &n.Parent)
	case TypeExtDir:
		u32(c, &n.Links)
		u32(c, &n.Size)
		u32(c, &n.Start)
		u32(c, &n.Parent)
		u16(c, &n.Indexes)
		u16(c, &n.Offset)
	case TypeFile:
		u32(c, &n.Start)
		u32(c, &n.Fragment)
		u32(c, &n.Offset)
		u32(c, &n.Size)
	case TypeExtFile:
		u64(c, &n.Start)
		u64(c, &n.Size)
		u64(c, &n.Sparse)
		u32(c, &n.Links)
		u32(c, &n.Fragment)
		u32(c, &n.Offset)
	case TypeSymlink, TypeExtSymlink:
		u32(c, &n.Links)
		u32(c, &n.Size)
	case TypeBlockDevice, TypeCharDevice, TypeExtBlockDevice, TypeExtCharDevice:
		u32(c, &n.Links)
		u32(c, &n.Device)
	case TypeFIFO, TypeSocket, TypeExtFIFO, TypeExtSocket:
		u32(c, &n.Links)
	}
	if n.Type >= TypeExtDir && n.Type != TypeExtSymlink {
		u32(c, &n.Xattrs)
	}
}

// Append encodes the fields that n's type has.
func (n *Inode) Append(dst []byte) []byte { c := encoder(dst); n.fields(&c); return c.data }

// Decode reads [Type.InodeSize] bytes, which begin with a valid type. Where
// the type lacks them, Links is 1 and Xattrs is NoXattrs.
func (n *Inode) Decode(src []byte) {
	*n = Inode{Links: 1, Xattrs: NoXattrs}
	c := decoder(src)
	n.fields(&c)
}

// Blocks returns the number of a file's data blocks, holes included.
func (n *Inode) Blocks(blockSize uint32) uint64 {
	blocks := n.Size / uint64(blockSize)
	if n.Fragment == NoFragment && n.Size%uint64(blockSize) != 0 {
		blocks++
	}
	return blocks
}

// EncodeDevice packs a device number as Linux does in 32 bits.
func EncodeDevice(d tree.Device) uint32 { return d.Minor&0xff | d.Major<<8 | d.Minor&^0xff<<12 }

// DecodeDevice is the inverse of EncodeDevice.
func DecodeDevice(v uint32) tree.Device {
	return tree.Device{Major: v >> 8 & MaxMajor, Minor: v&0xff | v>>12&^0xff}
}
