package squashfs

// Sizes of metadata blocks.
const (
	MetaSize       = 8 << 10 // before compression; only a table's last block has less
	MetaHeaderSize = 2
)

// A MetaHeader precedes each metadata block. Records run on from block to block.
type MetaHeader uint16

// MetaPlain marks a metadata block that is not compressed.
const MetaPlain MetaHeader = 1 << 15

// Stored returns the bytes that follow the header.
func (h MetaHeader) Stored() int { return int(h &^ MetaPlain) }

// Compressed reports whether they are compressed.
func (h MetaHeader) Compressed() bool { return h&MetaPlain == 0 }

// A Ref is a place in a table of metadata blocks.
type Ref uint64

// NewRef is the inverse of Block and Offset.
func NewRef(block int64, offset int) Ref { return Ref(block)<<16 | Ref(offset) }

// Block returns the offset of the block's header from the start of the table.
func (r Ref) Block() int64 { return int64(r >> 16) }

// Offset returns the offset in the decompressed block.
func (r Ref) Offset() int { return int(uint16(r)) }

// An Extent is the stored length of a data or fragment block. Zero is a hole.
type Extent uint32

// Constants of an Extent.
const (
	ExtentSize         = 4
	ExtentPlain Extent = 1 << 24 // not compressed
)

// Stored returns the bytes that the block takes up.
func (e Extent) Stored() int { return int(e &^ ExtentPlain) }

// Compressed reports whether they are compressed.
func (e Extent) Compressed() bool { return e&ExtentPlain == 0 }
