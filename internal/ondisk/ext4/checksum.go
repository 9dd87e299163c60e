package ext4

import (
	"hash/crc32"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// CRC continues a CRC-32C as ext4 does, inverting neither seed nor result.
func CRC(seed uint32, p []byte) uint32 { return ^crc32.Update(^seed, castagnoli, p) }

// crcNumber continues a CRC with the low size bytes of n, without allocating.
func crcNumber(crc, n uint32, size int) uint32 {
	for i := range size {
		crc = castagnoli[byte(crc)^byte(n>>(8*i))] ^ crc>>8
	}
	return crc
}

// crc16 is the reflected CRC with the polynomial 0x8005, which uninit_bg uses.
func crc16(crc uint16, parts ...[]byte) uint16 {
	for _, part := range parts {
		for _, b := range part {
			crc ^= uint16(b)
			for range 8 {
				crc = crc>>1 ^ crc&1*0xA001
			}
		}
	}
	return crc
}

// A trailer is a checksum at an offset in b, of all that precedes it.
type trailer struct {
	seed   uint32
	b      []byte
	offset int
}

func (t trailer) sum() uint32 { return CRC(t.seed, t.b[:t.offset]) }
func (t trailer) set()        { le.PutUint32(t.b[t.offset:], t.sum()) }
func (t trailer) ok() bool {
	return t.offset+4 <= len(t.b) && le.Uint32(t.b[t.offset:]) == t.sum()
}

// Checksums makes and verifies a volume's checksums. The zero value is for a
// volume that has none: it sets nothing and accepts everything.
type Checksums struct {
	On   bool // metadata_csum
	Seed uint32

	crc16  bool // uninit_bg, which covers descriptors only
	seed16 uint16
}

// NewChecksums returns the checksums of metadata_csum for a volume's UUID.
func NewChecksums(uuid [16]byte) Checksums {
	return Checksums{On: true, Seed: CRC(^uint32(0), uuid[:])}
}

// Checksums returns those that the features ask for.
func (s *Superblock) Checksums() Checksums {
	switch {
	case s.ROCompat.Has(ROMetadataCsum) && s.Incompat.Has(IncompatCsumSeed):
		return Checksums{On: true, Seed: s.ChecksumSeed}
	case s.ROCompat.Has(ROMetadataCsum):
		return NewChecksums(s.UUID)
	case s.ROCompat.Has(ROGroupCsum):
		return Checksums{crc16: true, seed16: crc16(0xFFFF, s.UUID[:])}
	}
	return Checksums{}
}

// CoverGroups reports whether descriptors have checksums, so that their flags
// and their counts of unused inodes are valid.
func (c Checksums) CoverGroups() bool { return c.On || c.crc16 }

func (c Checksums) group(b []byte, number uint32) uint16 {
	before, after := b[:groupSumOffset], b[groupSumOffset+2:]
	if c.crc16 {
		return crc16(c.seed16, le.AppendUint32(nil, number), before, after)
	}
	return uint16(CRC(crcNumber(CRC(crcNumber(c.Seed, number, 4), before), 0, 2), after))
}

// SetGroup completes the descriptor that is all of b.
func (c Checksums) SetGroup(b []byte, number uint32) {
	if c.CoverGroups() {
		le.PutUint16(b[groupSumOffset:], c.group(b, number))
	}
}

// VerifyGroup reports whether the descriptor that is all of b is intact.
func (c Checksums) VerifyGroup(b []byte, number uint32) bool {
	return !c.CoverGroups() || le.Uint16(b[groupSumOffset:]) == c.group(b, number)
}

// Bitmap returns the checksum of a bitmap: of as many bytes as a whole group
// has bits for, without the padding to the end of the block.
func (c Checksums) Bitmap(bits []byte) uint32 {
	if !c.On {
		return 0
	}
	return CRC(c.Seed, bits)
}

// An InodeSum seeds the checksums of an inode and of the blocks that describe it.
type InodeSum struct {
	On   bool
	Seed uint32
}

// Inode returns the checksums of one inode.
func (c Checksums) Inode(number, generation uint32) InodeSum {
	if !c.On {
		return InodeSum{}
	}
	return InodeSum{On: true, Seed: crcNumber(crcNumber(c.Seed, number, 4), generation, 4)}
}

// inode returns the checksum of a record, taking its own place as zeros, and
// how many bytes of its high half there is room for.
func (s InodeSum) inode(b []byte) (sum uint32, highSize int) {
	sum = crcNumber(CRC(s.Seed, b[:inodeSumLow]), 0, 2)
	if len(b) == OldInodeSize || OldInodeSize+int(le.Uint16(b[OldInodeSize:])) < inodeSumHigh+2 {
		return CRC(sum, b[inodeSumLow+2:]) & 0xFFFF, 0
	}
	sum = crcNumber(CRC(sum, b[inodeSumLow+2:inodeSumHigh]), 0, 2)
	return CRC(sum, b[inodeSumHigh+2:]), 2
}

// SetInode completes the inode that is all of b.
func (s InodeSum) SetInode(b []byte) {
	if s.On {
		sum, highSize := s.inode(b)
		split(fields{b, true}, inodeSumLow, 2, inodeSumHigh, highSize, &sum)
	}
}

// VerifyInode reports whether the inode that is all of b is intact.
func (s InodeSum) VerifyInode(b []byte) bool {
	if !s.On {
		return true
	}
	var stored uint32
	sum, highSize := s.inode(b)
	split(fields{b: b}, inodeSumLow, 2, inodeSumHigh, highSize, &stored)
	return stored == sum
}

func (s InodeSum) extents(block []byte) trailer {
	header, _ := DecodeExtentHeader(block)
	return trailer{s.Seed, block, (1 + int(header.Capacity)) * ExtentSize}
}

// SetExtents completes a block of an extent tree.
func (s InodeSum) SetExtents(block []byte) {
	if s.On {
		s.extents(block).set()
	}
}

// VerifyExtents reports whether a block of an extent tree is intact.
func (s InodeSum) VerifyExtents(block []byte) bool { return !s.On || s.extents(block).ok() }
