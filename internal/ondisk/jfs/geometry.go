package jfs

// The limits of a volume.
const (
	MaxVolume = 1<<31 - BlockSize - 1 // the most that the format's own driver opens
	MaxInodes = 1<<24 - 1             // an inode names another in three bytes

	// BytesPerInode is how much of a volume earns it an inode, by default.
	BytesPerInode = 6400
)

// Geometry gives the place of every inode and block.
type Geometry struct{ Inodes, Blocks uint32 }

// InodeOffset returns the byte at which an inode starts.
func (Geometry) InodeOffset(id int64) int64 { return HeaderSize + InodeSize*(id-1) }

// BlockOffset returns the byte at which a block starts.
func (g Geometry) BlockOffset(id int64) int64 {
	return g.InodeOffset(int64(g.Inodes)+1) + BlockSize*(id-1)
}

// End returns the byte after the last block.
func (g Geometry) End() int64 { return g.BlockOffset(int64(g.Blocks) + 1) }
