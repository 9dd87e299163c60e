package lucarnefs

import (
	"bytes"
	"testing"

	"github.com/google/uuid"
)

var (
	pointer      = Pointer{Duplicate: 0x060504030201, Metadata: 0x0807, Volume: 0x0a09, Block: 0x100f0e0d0c0b}
	pointerBytes = "\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f\x10"
)

// checkRecord asserts that a record and a block with these fields are each other's form.
func checkRecord[R comparable](t *testing.T, record R, encode func(R, []byte), decode func([]byte) R, fields map[int]string) {
	t.Helper()
	got, want := make([]byte, BlockSize), make([]byte, BlockSize)
	for offset, field := range fields {
		copy(want[offset:], field)
	}
	if encode(record, got); !bytes.Equal(got, want) {
		t.Errorf("%+v encodes as\n%x, want\n%x", record, got, want)
	}
	if back := decode(want); back != record {
		t.Errorf("decoded %+v, want %+v", back, record)
	}
}

func TestMaster(t *testing.T) {
	check := func(m Master, fields map[int]string) {
		checkRecord(t, m, func(m Master, b []byte) { m.Encode(b) }, DecodeMaster, fields)
	}
	check(Master{Version: 1, Slave: true, ID: 0xabc0, Slaves: [MaxSlaves]VolumeID{0: 0x0102, 63: 0x0304}, Root: pointer},
		map[int]string{0: "LuFS\x01\x01\xc0\xab\x02\x01", 134: "\x04\x03", 496: pointerBytes})
	check(Master{CurrentOp: pointer}, map[int]string{0: "LuFS", 464: pointerBytes})
	check(Master{Free: pointer}, map[int]string{0: "LuFS", 480: pointerBytes})
}

func TestEntry(t *testing.T) {
	check := func(e Entry, fields map[int]string) { checkRecord(t, e, Entry.Encode, DecodeEntry, fields) }
	check(Entry{Name: pointer, Length: 0x04030201}, map[int]string{0: pointerBytes, 16: "\x01\x02\x03\x04"})
	check(Entry{Folder: true, Content: pointer}, map[int]string{479: "\x01", 480: pointerBytes})
	check(Entry{Empty: true, Next: pointer}, map[int]string{479: "\x02", 496: pointerBytes})
}

func TestNewVolumeID(t *testing.T) {
	last := map[VolumeID]bool{1: true}
	for id := VolumeID(0xfff0); id != 0; id++ {
		last[id] = true
	}
	for _, test := range []struct {
		disk, partition byte
		taken           map[VolumeID]bool
		want            VolumeID
	}{
		{0xa3, 0xbc, nil, 0xabc0},
		{0xa3, 0xbc, map[VolumeID]bool{0xabc0: true, 0xabc1: true}, 0xabc2},
		{0x0f, 0x00, nil, 1},
		{0xff, 0xff, last, 2},
	} {
		if got := NewVolumeID(uuid.UUID{test.disk, 0xff}, uuid.UUID{test.partition, 0xff}, test.taken); got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

func TestNumber(t *testing.T) {
	for number, p := range map[int64]Pointer{
		0x1234_0000_0000_0007: VolumeID(0x1234).Pointer(7),
		-1:                    VolumeID(0xffff).Pointer(MaxBlocks - 1),
	} {
		if p.Number() != number || PointerTo(number) != p {
			t.Errorf("%+v has the number %#x, and %#x names %+v", p, p.Number(), number, PointerTo(number))
		}
	}
}
