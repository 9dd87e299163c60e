package squashfs

// Constants of a listing, which is runs of entries in byte order, each under a header.
const (
	DirHeaderSize = 12
	DirEntrySize  = 8
	DirIndexSize  = 12
	MaxRun        = 256 // entries under one header
)

// A DirHeader begins a run of entries whose inodes start in one metadata block.
type DirHeader struct {
	Count  uint64 // stored less one
	Block  uint32 // of the inodes, in the inode table
	Number uint32 // the base of their numbers
}

func (h *DirHeader) fields(c *codec) {
	lessOne(c, &h.Count, u32)
	u32(c, &h.Block)
	u32(c, &h.Number)
}

// Append encodes h.
func (h *DirHeader) Append(dst []byte) []byte { c := encoder(dst); h.fields(&c); return c.data }

// Decode reads DirHeaderSize bytes.
func (h *DirHeader) Decode(src []byte) { c := decoder(src); h.fields(&c) }

// A DirEntry is followed by its name.
type DirEntry struct {
	Offset   uint16 // of the inode in the header's block
	Delta    int16  // the inode's number less the header's
	Type     Type   // always basic
	NameSize uint32 // stored less one
}

func (e *DirEntry) fields(c *codec) {
	u16(c, &e.Offset)
	u16(c, &e.Delta)
	u16(c, &e.Type)
	lessOne(c, &e.NameSize, u16)
}

// Append encodes e.
func (e *DirEntry) Append(dst []byte) []byte { c := encoder(dst); e.fields(&c); return c.data }

// Decode reads DirEntrySize bytes.
func (e *DirEntry) Decode(src []byte) { c := decoder(src); e.fields(&c) }

// A DirIndex lets a lookup skip to a header. It is followed by the first name of that run.
type DirIndex struct {
	Position uint32 // of the header in the decompressed listing
	Block    uint32 // where the header starts, in the directory table
	NameSize uint64 // stored less one
}

func (x *DirIndex) fields(c *codec) {
	u32(c, &x.Position)
	u32(c, &x.Block)
	lessOne(c, &x.NameSize, u32)
}

// Append encodes x.
func (x *DirIndex) Append(dst []byte) []byte { c := encoder(dst); x.fields(&c); return c.data }

// Decode reads DirIndexSize bytes.
func (x *DirIndex) Decode(src []byte) { c := decoder(src); x.fields(&c) }
