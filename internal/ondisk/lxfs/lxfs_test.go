package lxfs

import (
	"bytes"
	"math"
	"testing"

	"github.com/fsconv/fsconv/tree"
)

// fields gives the bytes of a record by their offsets in the specification.
type fields map[int]string

// checkRecord holds a record against its fields, both ways. It encodes over
// noise, so that it also sees a write to a byte that no field has.
func checkRecord[R interface {
	comparable
	Encode([]byte)
}](t *testing.T, record R, decode func([]byte) R, size int, f fields) {
	t.Helper()
	got := bytes.Repeat([]byte{0xEE}, size)
	want := bytes.Clone(got)
	for offset, field := range f {
		copy(want[offset:offset+len(field)], field)
	}
	if record.Encode(got); !bytes.Equal(got, want) {
		t.Errorf("%+v encodes as\n% x, want\n% x", record, got, want)
	}
	if decoded := decode(want); decoded != record {
		t.Errorf("decoded %+v, want %+v", decoded, record)
	}
}

// Numbers whose bytes, little-endian, are eight letters.
const (
	abc = 0x6867666564636261 // "abcdefgh"
	ijk = 0x706f6e6d6c6b6a69 // "ijklmnop"
	qrs = 0x7877767574737271 // "qrstuvwx"
	up1 = 0x4847464544434241 // "ABCDEFGH"
	up2 = 0x504f4e4d4c4b4a49 // "IJKLMNOP"
)

func TestSizes(t *testing.T) {
	got := [...]int{HeaderSize, BootCodeOffset, BootHeaderSize, TableStart, LinkSize, DirHeaderSize, EntryHeaderSize, EntryLength("abc")}
	if want := [...]int{512, 48, 64, 33, 8, 48, 64, 68}; got != want {
		t.Errorf("sizes are %v, want %v", got, want)
	}
}

func TestHeader(t *testing.T) {
	geometry := Geometry{SectorSize: 2048, SectorsPerBlock: 10, Blocks: abc}
	const parameters = "\x4d" // 0 1001 10 1
	checkRecord(t,
		Header{Layout: Draft, Geometry: geometry, Root: ijk, Bootable: true, Label: "fifteen letters", Accessed: qrs},
		func(b []byte) Header { return DecodeHeader(b, Draft) }, HeaderSize,
		fields{4: "LXFS", 8: "qrstuvwx", 16: "abcdefgh", 24: "ijklmnop", 32: parameters, 33: "fifteen letters"})
	checkRecord(t,
		Header{Layout: V1, Geometry: geometry, Root: ijk, Bootable: true, Label: "fourteen bytes", Version: Version},
		func(b []byte) Header { return DecodeHeader(b, V1) }, HeaderSize,
		fields{4: "LXFS", 8: "abcdefgh", 16: "ijklmnop", 24: parameters, 25: "\x01", 26: "fourteen bytes\x00\x00"})
}

func TestEveryParameterByte(t *testing.T) {
	for p := range byte(128) {
		b := make([]byte, HeaderSize)
		b[32] = p
		h := DecodeHeader(b, Draft)
		if h.Bootable != (p%2 == 1) || h.SectorSize != 512<<(p/2%4) || h.SectorsPerBlock != int64(p/8+1) || h.parameters() != p {
			t.Errorf("%#x decodes as %+v, which encodes as %#x", p, h, h.parameters())
		}
	}
}

func TestMagic(t *testing.T) {
	for text, want := range map[string][2]bool{
		"":         {false, false},
		"LXF":      {false, false},
		"LXFS":     {false, true},
		"....LXF":  {false, false},
		"....LXFS": {true, false},
	} {
		if got := [2]bool{HasMagic([]byte(text)), HasBootMagic([]byte(text))}; got != want {
			t.Errorf("%q: header and boot magic are %v, want %v", text, got, want)
		}
	}
}

func TestBootHeader(t *testing.T) {
	const description = "thirty-two bytes, with no NUL..."
	checkRecord(t, BootHeader{Arch: MIPS, Modified: abc, Description: description}, DecodeBootHeader, BootHeaderSize,
		fields{0: "LXFS", 4: "\x03\x00\x00\x00", 8: "abcdefgh", 16: description})
	for arch, want := range []string{"unknown (0x0)", "x86", "x86-64", "mips", "mips64", "unknown (0x5)"} {
		if got := Arch(arch).String(); got != want {
			t.Errorf("architecture %d is %q, want %q", arch, got, want)
		}
	}
}

func TestFileHeader(t *testing.T) {
	checkRecord(t, FileHeader{Size: abc, Names: ijk}, DecodeFileHeader, FileHeaderSize, fields{0: "abcdefgh", 8: "ijklmnop"})
}

func TestDirectory(t *testing.T) {
	times := Times{Created: abc, Modified: ijk, Accessed: qrs}
	checkRecord(t, DirHeader{Times: times, Entries: up1, Used: up2}, DecodeDirHeader, DirHeaderSize,
		fields{0: "abcdefgh", 8: "ijklmnop", 16: "qrstuvwx", 24: "ABCDEFGH", 32: "IJKLMNOP"})
	checkRecord(t,
		Entry{Flags: 0x0201, UID: 0x0403, GID: 0x0605, Permissions: 0x0807, Size: up1, Times: times, Block: up2, Length: 0x0a09},
		DecodeEntry, EntryHeaderSize,
		fields{
			0: "\x01\x02", 2: "\x03\x04", 4: "\x05\x06", 6: "\x07\x08", 8: "ABCDEFGH",
			16: "abcdefgh", 24: "ijklmnop", 32: "qrstuvwx", 40: "IJKLMNOP", 48: "\x09\x0a",
		})
}

func TestName(t *testing.T) {
	entry := bytes.Repeat([]byte("."), 70)
	if name, terminated := DecodeName(entry); name != "......" || terminated {
		t.Errorf("without a NUL, decoded %q, %v", name, terminated)
	}
	if EncodeName(entry, "abc"); string(entry[63:]) != ".abc\x00.." {
		t.Errorf("encoded %q", entry[63:])
	}
	if name, terminated := DecodeName(entry); name != "abc" || !terminated {
		t.Errorf("decoded %q, %v", name, terminated)
	}
}

func TestFlags(t *testing.T) {
	for _, c := range []struct {
		kind   tree.Kind
		first  bool
		length int
		want   Flags
	}{
		{tree.File, true, 1, 0b000000000_00_1},
		{tree.Dir, true, 2, 0b000000001_01_1},
		{tree.Symlink, true, 257, 0b100000000_10_1},
		{tree.File, false, MaxName, 0b111111110_11_1},
	} {
		f := NewFlags(TypeOf(c.kind, c.first), string(make([]byte, c.length)))
		if f != c.want || !f.Live() || f.Type().Kind() != c.kind || f.NameLength() != c.length {
			t.Errorf("%+v: flags are %#x", c, f)
		}
	}
	for _, f := range []Flags{0, 0x1000, 0x1001} {
		if f.Live() {
			t.Errorf("flags %#x are live", f)
		}
	}
}

func TestPermissions(t *testing.T) {
	for bit, mode := range []tree.Mode{0o400, 0o200, 0o100, 0o40, 0o20, 0o10, 0o4, 0o2, 0o1} {
		if got := PermissionsOf(mode | tree.ModeSpecial); got != 1<<bit {
			t.Errorf("mode %v is %#x, want bit %d", mode, got, bit)
		}
		if got := Permissions(0xFE00 | 1<<bit).Mode(); got != mode {
			t.Errorf("bit %d among noise is mode %v, want %v", bit, got, mode)
		}
	}
}

func TestLinks(t *testing.T) {
	checkRecord(t, Link(abc), DecodeLink, LinkSize, fields{0: "abcdefgh"})
	got := [...]Link{Draft.FixedLink(0), V1.FixedLink(0), V1.FixedLink(1), V1.FixedLink(32), V1.FixedLink(33), LinkBad, LinkEnd}
	const top = math.MaxUint64
	if want := [...]Link{1, top - 3, top - 2, top - 2, top - 1, top - 4, top}; got != want {
		t.Errorf("special values are %#x, want %#x", got, want)
	}
	for link, want := range map[Link]bool{0: false, 0x20: false, 0x21: true, top - 0x100: true, top - 0xFF: false, top: false} {
		if link.IsNext() != want {
			t.Errorf("%#x: IsNext is not %v", link, want)
		}
	}
}

func TestGeometry(t *testing.T) {
	g := Geometry{SectorSize: 512, SectorsPerBlock: 3, Blocks: 192} // a full table of one block
	more, most := g, g
	more.Blocks, most.Blocks = 193, math.MaxUint64
	for name, c := range map[string]struct{ got, want uint64 }{
		"root after a full table":  {g.DataStart(), 34},
		"root with one block more": {more.DataStart(), 35},
		"the largest table":        {most.TableBlocks(), math.MaxUint64/192 + 1},
		"offset of a link":         {uint64(g.LinkOffset(5)), 33*1536 + 40},
		"an empty file":            {g.FileBlocks(0), 1},
		"a file of one block":      {g.FileBlocks(1536), 2},
		"a file of a byte more":    {g.FileBlocks(1537), 3},
		"a directory with slack":   {g.DirBlocks(1472), 1},
		"a directory a byte more":  {g.DirBlocks(1473), 2},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %d, want %d", name, c.got, c.want)
		}
	}
	for block, want := range map[uint64]bool{33: false, 34: true, 191: true, 192: false} {
		if g.IsData(block) != want {
			t.Errorf("block %d: IsData is not %v", block, want)
		}
	}
}
