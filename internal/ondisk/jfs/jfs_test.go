package jfs

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
)

// record asserts that encode gives these bytes, and returns them.
func record(t *testing.T, size int, encode func([]byte), text string) []byte {
	t.Helper()
	want, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	got := bytes.Repeat([]byte{0xEE}, size)
	if encode(got); !bytes.Equal(got, want) {
		t.Errorf("encoded as\n%x, want\n%x", got, want)
	}
	return want
}

func TestHeader(t *testing.T) {
	h := Header{
		Magic: Magic, Version: Version, BlockSize: BlockSize,
		Geometry:   Geometry{Inodes: 0x0108, Blocks: 0x020C},
		FreeInodes: FreeList{Count: 0x0310, First: 0x0518},
		FreeBlocks: FreeList{Count: 0x0414, First: 0x061C},
	}
	b := record(t, HeaderSize, h.Encode, "aabbccdd 0000 1000 00000108 0000020c 00000310 00000414 00000518 0000061c")
	if got := DecodeHeader(b); got != h {
		t.Errorf("decoded as %+v", got)
	}
}

func TestInode(t *testing.T) {
	n := Inode{Type: TypeFile, Link: 0xA1A2A3, Size: 0xB1B2B3B4, Pointers: [14]uint32{0: 8, 11: 52, 12: 56, 13: 60}}
	b := record(t, InodeSize, n.Encode, "02 a1a2a3 b1b2b3b4 00000008"+strings.Repeat("00000000", 10)+"00000034 00000038 0000003c")
	if got := DecodeInode(b); got != n {
		t.Errorf("decoded as %+v", got)
	}
}

func TestDirectory(t *testing.T) {
	e := Entry{Inode: 0x010203, Type: TypeDir, Name: "né"}
	b := record(t, e.Size(), e.Encode, "00010203 01 03 6ec3a9")
	for n := range len(b) + 1 {
		if got, ok := DecodeEntry(b[:n]); ok != (n == len(b)) || ok && got != e {
			t.Errorf("%d bytes decoded as %+v, %t", n, got, ok)
		}
	}
	b = record(t, DirHeaderSize, func(b []byte) { EncodeDirEnd(b, 17) }, "0fef")
	if end := DecodeDirEnd(b); end != 17 {
		t.Errorf("the entries end at %d", end)
	}
}

func TestGeometry(t *testing.T) {
	g := Geometry{Inodes: 327, Blocks: 506}
	got := [...]int64{g.InodeOffset(1), g.InodeOffset(3), g.BlockOffset(1), g.BlockOffset(2), g.End(), Geometry{Inodes: 1, Blocks: 1}.End(), MaxVolume}
	if want := [...]int64{32, 160, 20960, 25056, 2093536, 4192, 2_147_479_551}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
