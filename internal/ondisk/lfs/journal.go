package lfs

import "hash/crc32"

// Limits of the journal, its header included.
const (
	MinJournalBlocks = 16
	MaxJournalBlocks = 8192
)

// A Tag starts each record of the journal.
type Tag [4]byte

// The tags.
var (
	HeaderTag     = Tag([]byte("LFSJ"))
	DescriptorTag = Tag([]byte("LFSD"))
	CommitTag     = Tag([]byte("LFSC"))
)

// JournalHeaderSize is the bytes of a [JournalHeader].
const JournalHeaderSize = 24

// A JournalHeader has the journal's first block. The others form the ring. A
// header that is all zero is valid too.
type JournalHeader struct {
	Tag      Tag
	Head     uint32 // the position in the ring of the oldest transaction
	Tail     uint32 // that of the next one; only a hint
	Zero     uint32
	Sequence uint64 // of the transaction at the head
}

// DecodeJournalHeader reads the journal's header.
func DecodeJournalHeader(b []byte) JournalHeader { return decode[JournalHeader](b) }

// Encode writes the journal's header.
func (h JournalHeader) Encode(b []byte) { encode(b, h) }

// RingBlocks returns how many positions the journal's ring has.
func (s *Superblock) RingBlocks() int64 { return int64(s.JournalBlocks) - 1 }

// RingBlock returns the block at a position of the ring, which may have wrapped.
func (s *Superblock) RingBlock(position int64) int64 {
	return int64(s.Journal) + 1 + position%s.RingBlocks()
}

const (
	descriptorSize = 16 // before the home blocks
	homeSize       = 8
)

// A Descriptor starts a transaction. A copy of each home block follows it.
type Descriptor struct {
	Sequence uint64
	Homes    []uint64
}

// Length returns how many positions the transaction takes, its commit included.
func (d Descriptor) Length() int64 { return int64(len(d.Homes)) + 2 }

// MaxHomes returns how many home blocks one descriptor can list.
func MaxHomes(blockSize int) int { return (blockSize - descriptorSize) / homeSize }

// DecodeDescriptor reads a whole block. It reports false if that lacks the tag,
// or cannot hold as many home blocks as it states.
func DecodeDescriptor(block []byte) (Descriptor, bool) {
	count := le.Uint32(block[4:])
	if Tag(block) != DescriptorTag || count > uint32(MaxHomes(len(block))) {
		return Descriptor{}, false
	}
	d := Descriptor{Sequence: le.Uint64(block[8:]), Homes: make([]uint64, count)}
	for i := range d.Homes {
		d.Homes[i] = le.Uint64(block[descriptorSize+homeSize*i:])
	}
	return d, true
}

// Encode writes a descriptor, with its tag and count.
func (d Descriptor) Encode(b []byte) {
	copy(b, DescriptorTag[:])
	le.PutUint32(b[4:], uint32(len(d.Homes)))
	le.PutUint64(b[8:], d.Sequence)
	for i, home := range d.Homes {
		le.PutUint64(b[descriptorSize+homeSize*i:], home)
	}
}

// A Commit ends a transaction.
type Commit struct {
	Tag      Tag
	Checksum Checksum
	Sequence uint64
}

// DecodeCommit reads a commit block.
func DecodeCommit(b []byte) Commit { return decode[Commit](b) }

// Encode writes a commit block.
func (c Commit) Encode(b []byte) { encode(b, c) }

// A Checksum is the CRC-32C of a whole descriptor block and then its copies.
type Checksum uint32

// Add returns the checksum after one more block. The first starts from 0.
func (c Checksum) Add(block []byte) Checksum {
	return Checksum(crc32.Update(uint32(c), crc32.MakeTable(crc32.Castagnoli), block))
}
