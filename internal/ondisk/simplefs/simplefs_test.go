package simplefs

import (
	"bytes"
	"reflect"
	"testing"
)

// counting returns the bytes 1, 2, 3 and so on, so that a field's value shows its offset.
func counting(size int) []byte {
	b := make([]byte, size)
	for i := range b {
		b[i] = byte(i + 1)
	}
	return b
}

func checkRecord[T any](t *testing.T, raw []byte, got, want T, encode func([]byte)) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("decoded %+v, want %+v", got, want)
	}
	again := bytes.Repeat([]byte{0xEE}, len(raw))
	if encode(again); !bytes.Equal(again, raw) {
		t.Errorf("encoded % x, want % x", again, raw)
	}
}

func TestSuperblockOffsets(t *testing.T) {
	for variant, magic := range map[*Variant]string{SimpleFS: "FSFS", XV6: "\x40\x30\x20\x10"} {
		raw := counting(32)
		if _, ok := variant.DecodeSuperblock(raw); ok {
			t.Errorf("%s takes any magic number", variant.Name)
		}
		copy(raw, magic)
		got, ok := variant.DecodeSuperblock(raw[:SuperblockSize])
		if !ok {
			t.Errorf("%s refuses its magic number", variant.Name)
		}
		checkRecord(t, raw, got, Superblock{
			Variant: variant, Blocks: 0x08070605, DataBlocks: 0x0C0B0A09, Inodes: 0x100F0E0D,
			LogBlocks: 0x14131211, LogStart: 0x18171615, InodeStart: 0x1C1B1A19, BitmapStart: 0x201F1E1D,
		}, got.Encode)
	}
}

func TestInodeOffsets(t *testing.T) {
	raw := counting(64)
	want := Inode{Type: 0x0201, Major: 0x0403, Minor: 0x0605, Links: 0x0807, Size: 0x0C0B0A09}
	for i := range want.Pointers {
		want.Pointers[i] = 0x100F0E0D + uint32(i)*0x04040404
	}
	checkRecord(t, raw, DecodeInode(raw[:InodeSize]), want, want.Encode)
}

func TestEntryOffsets(t *testing.T) {
	for raw, want := range map[string]Entry{
		"\x01\x02fourteen-bytes":                               {0x0201, "fourteen-bytes"},
		"\x07\x00six\xff\xfe!\x00\x00\x00\x00\x00\x00\x00\x00": {7, "six\xff\xfe!"},
	} {
		checkRecord(t, []byte(raw), DecodeEntry([]byte(raw)), want, want.Encode)
	}
}

func TestLogHeaderOffsets(t *testing.T) {
	raw, want := []byte{2, 0, 0, 0, 1, 2, 0, 0, 9, 0, 0, 0}, LogHeader{2, []uint32{0x201, 9}}
	checkRecord(t, raw, DecodeLogHeader(raw), want, want.Encode)
}

func TestTheBitmapHasABlockToSpare(t *testing.T) {
	for blocks, want := range map[int64]int64{8191: 47, 8192: 48} {
		if s := XV6.NewSuperblock(blocks, 200); s.DataStart() != want || s.DataBlocks != blocks-want {
			t.Errorf("%d blocks: %d of data from %d, want from %d", blocks, s.DataBlocks, s.DataStart(), want)
		}
	}
}
