package squashfs

import "fmt"

// Constants of the superblock, which is at offset 0.
const (
	SuperblockSize = 96
	Magic          = 0x73717368 // "hsqs"
	MajorVersion   = 4
	MinorVersion   = 0

	// NoTable is the start of a table that is absent.
	NoTable = 1<<64 - 1
)

// A Superblock describes the volume. Starts are in bytes from its beginning.
type Superblock struct {
	Magic        uint32
	Inodes       uint32
	ModTime      uint32
	BlockSize    uint32
	Fragments    uint32
	Compression  Compression
	BlockLog     uint16
	Flags        Flags
	IDs          uint16
	Major, Minor uint16
	Root         Ref
	BytesUsed    uint64 // without the padding

	IDTable        uint64 // its list of blocks
	XattrTable     uint64 // an [XattrTable], or NoTable
	InodeTable     uint64
	DirectoryTable uint64
	FragmentTable  uint64 // its list of blocks
	ExportTable    uint64 // its list of blocks, or NoTable
}

func (s *Superblock) fields(c *codec) {
	u32(c, &s.Magic)
	u32(c, &s.Inodes)
	u32(c, &s.ModTime)
	u32(c, &s.BlockSize)
	u32(c, &s.Fragments)
	u16(c, &s.Compression)
	u16(c, &s.BlockLog)
	u16(c, &s.Flags)
	u16(c, &s.IDs)
	u16(c, &s.Major)
	u16(c, &s.Minor)
	u64(c, &s.Root)
	u64(c, &s.BytesUsed)
	u64(c, &s.IDTable)
	u64(c, &s.XattrTable)
	u64(c, &s.InodeTable)
	u64(c, &s.DirectoryTable)
	u64(c, &s.FragmentTable)
	u64(c, &s.ExportTable)
}

// Append encodes s.
func (s *Superblock) Append(dst []byte) []byte { c := encoder(dst); s.fields(&c); return c.data }

// Decode reads SuperblockSize bytes.
func (s *Superblock) Decode(src []byte) { c := decoder(src); s.fields(&c) }

// Flags tell how a volume was made. A reader needs only FlagOptions.
type Flags uint16

// The flags.
const (
	FlagPlainInodes Flags = 1 << iota
	FlagPlainData
	_
	FlagPlainFragments
	FlagNoFragments
	FlagAlwaysFragments // the tails of large files are in fragments too
	FlagDuplicates      // files with the same bytes share them
	FlagExportable
	FlagPlainXattrs
	FlagNoXattrs
	FlagOptions // a metadata block of compressor options follows the superblock
	FlagPlainIDs
)

// Compression is the method of every compressed block of a volume.
type Compression uint16

// The methods.
const (
	Gzip Compression = 1 + iota // zlib streams, despite the name
	LZMA
	LZO
	XZ
	LZ4 // bare blocks
	Zstd
)

func (c Compression) String() string {
	if c < Gzip || c > Zstd {
		return fmt.Sprintf("compression %d", uint16(c))
	}
	return [...]string{Gzip: "gzip", LZMA: "lzma", LZO: "lzo", XZ: "xz", LZ4: "lz4", Zstd: "zstd"}[c]
}

// Constants of LZ4Options.
const (
	LZ4OptionsSize = 8
	LZ4Legacy      = 1 // the only version
	LZ4High        = 1 // a flag: the slow compressor was used
)

// LZ4Options are the only compressor options that a volume cannot do without.
type LZ4Options struct{ Version, Flags uint32 }

func (o *LZ4Options) fields(c *codec) {
	u32(c, &o.Version)
	u32(c, &o.Flags)
}

// Append encodes o.
func (o *LZ4Options) Append(dst []byte) []byte { c := encoder(dst); o.fields(&c); return c.data }

// Decode reads LZ4OptionsSize bytes.
func (o *LZ4Options) Decode(src []byte) { c := decoder(src); o.fields(&c) }
