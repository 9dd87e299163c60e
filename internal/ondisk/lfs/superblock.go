package lfs

import "github.com/google/uuid"

// Constants of the superblock.
const (
	Magic   = 0x1F51F510
	Version = 1

	SuperblockBlock  = 1
	SuperblockSize   = 1024
	SuperblockFields = 104 // the bytes before its padding
)

// State says whether the journal must be replayed.
type State uint32

// The states.
const (
	Clean State = 1
	Dirty State = 2
)

// A Superblock describes the volume.
type Superblock struct {
	Magic         uint32
	Version       uint32
	BlockSize     uint32
	Blocks        uint64
	Inodes        uint64
	FreeBlocks    uint64
	FreeInodes    uint64
	State         State
	UUID          uuid.UUID
	Journal       uint64 // this and the other areas are given by their first block
	JournalBlocks uint32
	InodeBitmap   uint64
	BlockBitmap   uint64
	InodeTable    uint64
	InodeSize     uint32
}

// DecodeSuperblock reads a superblock.
func DecodeSuperblock(b []byte) Superblock { return decode[Superblock](b) }

// Encode writes a superblock.
func (s *Superblock) Encode(b []byte) { encode(b, *s) }
