package jfs

// The header's size, and its fixed values.
const (
	HeaderSize = 32
	Magic      = 0xAABBCCDD
	Version    = 0
	BlockSize  = 4096
)

// A Header is at the start of a volume.
type Header struct {
	Magic     uint32
	Version   uint16
	BlockSize uint16
	Geometry
	FreeInodes, FreeBlocks FreeList
}

// A FreeList is what the header knows of the unallocated inodes or blocks.
type FreeList struct {
	Count uint32
	First uint32 // 0 if the list is empty
}

// DecodeHeader reads the header.
func DecodeHeader(b []byte) Header {
	return Header{
		Magic:      be.Uint32(b),
		Version:    be.Uint16(b[4:]),
		BlockSize:  be.Uint16(b[6:]),
		Geometry:   Geometry{Inodes: be.Uint32(b[8:]), Blocks: be.Uint32(b[12:])},
		FreeInodes: FreeList{Count: be.Uint32(b[16:]), First: be.Uint32(b[24:])},
		FreeBlocks: FreeList{Count: be.Uint32(b[20:]), First: be.Uint32(b[28:])},
	}
}

// Encode writes the header.
func (h Header) Encode(b []byte) {
	be.PutUint32(b, h.Magic)
	be.PutUint16(b[4:], h.Version)
	be.PutUint16(b[6:], h.BlockSize)
	be.PutUint32(b[8:], h.Inodes)
	be.PutUint32(b[12:], h.Blocks)
	be.PutUint32(b[16:], h.FreeInodes.Count)
	be.PutUint32(b[20:], h.FreeBlocks.Count)
	be.PutUint32(b[24:], h.FreeInodes.First)
	be.PutUint32(b[28:], h.FreeBlocks.First)
}
