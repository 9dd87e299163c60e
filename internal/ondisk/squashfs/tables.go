package squashfs

// Sizes of the entries of the arrays.
const (
	FragmentSize = 16
	ExportSize   = 8 // the Ref of inode number 1, 2, ...
	IDSize       = 4 // a user or a group

	// PointerSize is that of an entry in an array's list of blocks.
	PointerSize = 8
)

// TableBlocks returns the number of metadata blocks that hold an array. They are
// followed by a list of their offsets in the volume, which is not compressed.
func TableBlocks(entries int64, entrySize int) int64 {
	return (entries*int64(entrySize) + MetaSize - 1) / MetaSize
}

// A Fragment is a block that holds small files, and the tails of large ones.
type Fragment struct {
	Start  uint64
	Extent Extent
}

func (f *Fragment) fields(c *codec) {
	var unused uint32
	u64(c, &f.Start)
	u32(c, &f.Extent)
	u32(c, &unused)
}

// Append encodes f.
func (f *Fragment) Append(dst []byte) []byte { c := encoder(dst); f.fields(&c); return c.data }

// Decode reads FragmentSize bytes.
func (f *Fragment) Decode(src []byte) { c := decoder(src); f.fields(&c) }
