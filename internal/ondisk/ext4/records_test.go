package ext4

import (
	"bytes"
	"encoding/hex"
	"slices"
	"testing"

	"github.com/fsconv/fsconv/tree"
)

// requireBytes asserts that b has these bytes, in hex, at these offsets.
func requireBytes(t *testing.T, b []byte, want map[int]string) {
	t.Helper()
	for offset, text := range want {
		if got := hex.EncodeToString(b[offset:][:len(text)/2]); got != text {
			t.Errorf("at %#x: %s, want %s", offset, got, text)
		}
	}
}

func TestSuperblockOffsets(t *testing.T) {
	s := Superblock{
		Features: Features{CompatHasJournal, Incompat64Bit, ROMetadataCsum}, Magic: Magic, Revision: RevisionDynamic,
		Inodes: 1, Blocks: 2<<32 | 3, BlockSize: 4096, ClusterSize: 65536, InodeSize: 256, Label: [16]byte{'a'},
		CreateTime: 4<<32 | 5, JournalSize: 6<<32 | 7, OrphanFileInode: 12,
	}
	b := make([]byte, SuperblockSize)
	s.Encode(b)
	requireBytes(t, b, map[int]string{
		0: "0100000003000000", 0x150: "02", 0x18: "0200000006000000", 0x38: "53ef", 0x58: "0001", 0x5C: "040000008000000000040000",
		0x78: "61", 0x108: "05", 0x276: "04", 0x148: "0600000007000000", 0x280: "0c",
	})
	if got := DecodeSuperblock(b); got != s || !VerifySuperblock(b) {
		t.Errorf("decoded %+v", got)
	}
}

func TestGroupOffsets(t *testing.T) {
	g := Group{BlockBitmap: 1, InodeBitmap: 2, InodeTable: 3<<32 | 4, FreeBlocks: 5<<16 | 6, Flags: GroupTableZeroed, InodeBitmapSum: 7<<16 | 8}
	b := make([]byte, GroupSize64)
	g.Encode(b)
	requireBytes(t, b, map[int]string{0: "0100000002000000040000000600", 0x12: "04", 0x1A: "08", 0x28: "030000000500", 0x3A: "07"})
	if DecodeGroup(b) != g || DecodeGroup(b[:GroupSize32]).InodeTable != 4 {
		t.Errorf("decoded %+v", DecodeGroup(b))
	}
}

func TestInodeOffsets(t *testing.T) {
	n := Inode{
		Mode: 0o20644, UID: 1<<16 | 2, Size: 3<<32 | 4, Links: 5, ExtraIsize: ExtraIsize,
		AccessTime: MinTime, ChangeTime: MaxTime, ModTime: tree.Unix(1<<31, 1), BirthTime: tree.Unix(-1, 0),
	}
	n.SetDevice(tree.Device{Major: 0x123, Minor: 0x45678})
	b := make([]byte, 256)
	n.Encode(b)
	requireBytes(t, b, map[int]string{
		0: "a42102000400000000000080ffffff7f00000080", 0x1A: "05", 0x28: "0000000078236145", 0x6C: "03", 0x78: "01",
		0x80: "20000000ff276bee0500000000000000ffffffff00000000",
	})
	if got := DecodeInode(b); got != n {
		t.Errorf("decoded %+v", got)
	}
	if old := DecodeInode(b[:OldInodeSize]); !old.BirthTime.IsZero() || old.ModTime != MinTime {
		t.Errorf("the first 128 bytes give %+v", old)
	}
}

func TestExtentOffsets(t *testing.T) {
	b, e := make([]byte, 3*ExtentSize), Extent{Index: 1, Block: 2<<32 | 3, Count: 4, Unwritten: true}
	ExtentHeader{Entries: 1, Capacity: 4, Depth: 2}.Encode(b)
	ExtentIndex{Index: 1, Block: 2<<32 | 3}.Encode(b[12:])
	e.Encode(b[24:])
	requireBytes(t, b, map[int]string{0: "0af301000400020000000000", 12: "010000000300000002000000", 24: "010000000480020003000000"})
	if got := DecodeExtent(b[24:]); got != e {
		t.Errorf("decoded %+v", got)
	}
	longest := Extent{Count: MaxExtentBlocks}
	if longest.Encode(b); DecodeExtent(b) != longest {
		t.Errorf("decoded %+v", DecodeExtent(b))
	}
}

func TestJournalOffsets(t *testing.T) {
	j, b := NewJournalSuperblock(4096, 1024, [16]byte{9}), make([]byte, JournalSuperblockSize)
	j.Encode(b)
	requireBytes(t, b, map[int]string{0: "c03b399800000004", 0xC: "0000100000000400000000010000000100000000", 0x30: "09", 0x40: "00000001"})
	if got, ok := DecodeJournalSuperblock(b); !ok || got != j {
		t.Errorf("decoded %+v", got)
	}
}

func TestCRCsHaveTheirCheckValues(t *testing.T) {
	digits := []byte("123456789")
	if got := ^CRC(^uint32(0), digits); got != 0xE3069283 {
		t.Errorf("CRC-32C is %#x", got)
	}
	if got := crc16(0xFFFF, slices.Collect(bytes.SplitAfterSeq(digits, []byte("4")))...); got != 0x4B37 {
		t.Errorf("CRC-16 is %#x", got)
	}
}
