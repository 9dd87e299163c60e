package ext4

// The bytes of a group's descriptor, without and with 64bit.
const (
	GroupSize32 = 32
	GroupSize64 = 64
)

// GroupFlags count only where descriptors have checksums.
type GroupFlags uint16

// The flags of a group.
const (
	GroupInodesUninit GroupFlags = 0x1 // no inode is in use; bitmap and table are not to be read
	GroupBlocksUninit GroupFlags = 0x2 // only the format's own blocks are in use; the bitmap is not to be read
	GroupTableZeroed  GroupFlags = 0x4
)

// A Group is the descriptor of a block group.
type Group struct {
	BlockBitmap, InodeBitmap, InodeTable int64 // blocks
	FreeBlocks                           int64 // clusters, with bigalloc
	FreeInodes, Directories              int64
	UnusedInodes                         int64 // at the end of the table, never used
	Flags                                GroupFlags
	BlockBitmapSum, InodeBitmapSum       uint32 // a short descriptor has the low halves
}

const groupSumOffset = 0x1E

func (g *Group) copy(f fields) {
	split(f, 0x00, 4, 0x20, 4, &g.BlockBitmap)
	split(f, 0x04, 4, 0x24, 4, &g.InodeBitmap)
	split(f, 0x08, 4, 0x28, 4, &g.InodeTable)
	split(f, 0x0C, 2, 0x2C, 2, &g.FreeBlocks)
	split(f, 0x0E, 2, 0x2E, 2, &g.FreeInodes)
	split(f, 0x10, 2, 0x30, 2, &g.Directories)
	field(f, 0x12, 2, &g.Flags)
	split(f, 0x18, 2, 0x38, 2, &g.BlockBitmapSum)
	split(f, 0x1A, 2, 0x3A, 2, &g.InodeBitmapSum)
	split(f, 0x1C, 2, 0x32, 2, &g.UnusedInodes)
}

// Encode writes the record, which is all of b. [Checksums.SetGroup] completes it.
func (g *Group) Encode(b []byte) { g.copy(fields{b, true}) }

// DecodeGroup reads the record, which is all of b.
func DecodeGroup(b []byte) Group {
	var g Group
	g.copy(fields{b: b})
	return g
}
