package lfs

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/fsconv/fsconv/tree"
)

// holds asserts that a record is, both ways, the bytes of these fields in hex,
// each under its offset in the specification.
func holds[R any](t *testing.T, record R, encode func([]byte), decode func([]byte) R, size int, fields map[int]string) {
	t.Helper()
	want, got := make([]byte, size), make([]byte, size)
	for offset, text := range fields {
		if _, err := hex.Decode(want[offset:], []byte(strings.ReplaceAll(text, " ", ""))); err != nil {
			t.Fatal(err)
		}
	}
	if encode(got); !bytes.Equal(got, want) {
		t.Errorf("%T is encoded as\n%x, want\n%x", record, got, want)
	}
	if back := decode(want); !reflect.DeepEqual(back, record) {
		t.Errorf("decoded %+v, want %+v", back, record)
	}
}

func TestSuperblock(t *testing.T) {
	s := Superblock{
		Magic: Magic, Version: Version, BlockSize: 4096, Blocks: 1 << 32, Inodes: 3, FreeBlocks: 4, FreeInodes: 5, State: Dirty,
		UUID: uuid.UUID{0: 6, 15: 7}, Journal: 8, JournalBlocks: 9, InodeBitmap: 10, BlockBitmap: 11, InodeTable: 12, InodeSize: InodeSize,
	}
	holds(t, s, s.Encode, DecodeSuperblock, 104, map[int]string{
		0: "10f5511f", 4: "01", 8: "0010", 12: "00000000 01", 20: "03", 28: "04", 36: "05", 44: "02",
		48: "06", 63: "07", 64: "08", 72: "09", 76: "0a", 84: "0b", 92: "0c", 100: "0001",
	})
}

func TestInode(t *testing.T) {
	n := Inode{
		Mode: 0o100644, Links: 2, UID: 1 << 24, GID: 4, Size: 1 << 40, Accessed: -2, Changed: 7, Modified: 8, Deleted: 9,
		Flags: 10, Blocks: 11, Pointers: [15]uint32{0: 12, 12: 13, 14: 1 << 31},
	}
	holds(t, n, n.Encode, DecodeInode, 124, map[int]string{
		0: "a481", 2: "02", 4: "00000001", 8: "04", 12: "00000000 0001", 20: "feffffff ffffffff", 28: "07", 36: "08", 44: "09",
		52: "0a", 56: "0b", 64: "0c", 112: "0d", 120: "00000080",
	})
}

func TestEntry(t *testing.T) {
	e := Entry{Inode: 1 << 56, Length: 32768, NameLength: 254, Type: TypeOf(tree.Symlink)}
	holds(t, e, e.Encode, DecodeEntry, EntrySize, map[int]string{7: "01", 8: "0080", 10: "fe", 11: "0a"})
	for length, want := range map[int]int{1: 16, 3: 16, 4: 20, MaxName: 268} {
		if got := EntryLength(strings.Repeat("x", length)); got != want {
			t.Errorf("an entry with a name of %d bytes has %d, want %d", length, got, want)
		}
	}
	for _, unknown := range []FileType{0, 3, 0x18} {
		if kind, known := unknown.Kind(); known {
			t.Errorf("type %d is a %s", unknown, kind)
		}
	}
}

func TestJournal(t *testing.T) {
	h := JournalHeader{Tag: HeaderTag, Head: 1, Tail: 2, Sequence: 3}
	holds(t, h, h.Encode, DecodeJournalHeader, 24, map[int]string{0: "4c46534a", 4: "01", 8: "02", 16: "03"})

	c := Commit{Tag: CommitTag, Checksum: Checksum(0).Add([]byte("1234")).Add([]byte("56789")), Sequence: 3}
	holds(t, c, c.Encode, DecodeCommit, 16, map[int]string{0: "4c465343", 4: "839206e3", 8: "03"})

	d := Descriptor{Sequence: 3, Homes: []uint64{4, 5}}
	decode := func(b []byte) Descriptor { d, _ := DecodeDescriptor(b); return d }
	holds(t, d, d.Encode, decode, 32, map[int]string{0: "4c465344", 4: "02", 8: "03", 16: "04", 24: "05"})
	if _, ok := DecodeDescriptor(append([]byte("LFSD\x03"), make([]byte, 27)...)); ok {
		t.Error("a descriptor lists more than its block holds")
	}
}

func TestCheckGeometry(t *testing.T) {
	for want, change := range map[string]func(*Superblock){
		"LFS allows":   func(s *Superblock) { s.Blocks = MaxBlocks + 1 },
		"the root is":  func(s *Superblock) { s.Inodes = 1 },
		"journal":      func(s *Superblock) { s.Journal = 1 },
		"inode bitmap": func(s *Superblock) { s.Inodes = 1<<64 - 1 },
		"block bitmap": func(s *Superblock) { s.BlockBitmap = s.InodeBitmap },
		"inode table":  func(s *Superblock) { s.InodeTable = s.Blocks - 16 },
	} {
		s := NewSuperblock(1024, 1024, 64, 16)
		if err := s.CheckGeometry(); err != nil {
			t.Fatal(err)
		}
		change(&s)
		if err := s.CheckGeometry(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}
