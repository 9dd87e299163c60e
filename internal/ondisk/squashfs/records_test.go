package squashfs_test

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/fsconv/fsconv/internal/ondisk/squashfs"
	"github.com/fsconv/fsconv/tree"
)

// holds asserts that a record has this size and these bytes, in both directions.
func holds[T comparable, P interface {
	*T
	Append([]byte) []byte
	Decode([]byte)
}](t *testing.T, record T, size int, want string) {
	t.Helper()
	data := P(&record).Append(nil)
	if got := hex.EncodeToString(data); got != strings.Join(strings.Fields(want), "") || len(data) != size {
		t.Errorf("%+v is\n%s, want %d bytes:\n%s", record, got, size, want)
	}
	var back T
	if P(&back).Decode(data); back != record {
		t.Errorf("decoded %+v, want %+v", back, record)
	}
}

func TestRecordLayouts(t *testing.T) {
	holds(t, squashfs.Superblock{
		Magic: squashfs.Magic, Inodes: 1, ModTime: 2, BlockSize: 1 << 17, Fragments: 3, Compression: squashfs.Zstd,
		BlockLog: 17, Flags: squashfs.FlagOptions | squashfs.FlagExportable, IDs: 5, Major: 4, Root: squashfs.NewRef(7, 6),
		BytesUsed: 8, IDTable: 9, XattrTable: squashfs.NoTable, InodeTable: 10, DirectoryTable: 11, FragmentTable: 12, ExportTable: 13,
	}, squashfs.SuperblockSize, `68737173 01000000 02000000 00000200 03000000 0600 1100 8004 0500 0400 0000
		0600070000000000 0800000000000000 0900000000000000 ffffffffffffffff
		0a00000000000000 0b00000000000000 0c00000000000000 0d00000000000000`)
	holds(t, squashfs.LZ4Options{Version: 1, Flags: 2}, squashfs.LZ4OptionsSize, "01000000 02000000")
	holds(t, squashfs.Fragment{Start: 1, Extent: squashfs.ExtentPlain | 2}, squashfs.FragmentSize, "0100000000000000 02000001 00000000")
	holds(t, squashfs.DirHeader{Count: 256, Block: 1, Number: 2}, squashfs.DirHeaderSize, "ff000000 01000000 02000000")
	holds(t, squashfs.DirEntry{Offset: 1, Delta: -2, Type: squashfs.TypeSymlink, NameSize: 256}, squashfs.DirEntrySize, "0100 feff 0300 ff00")
	holds(t, squashfs.DirIndex{Position: 1, Block: 2, NameSize: 4}, squashfs.DirIndexSize, "01000000 02000000 03000000")
	holds(t, squashfs.XattrTable{Pairs: 1, IDs: 2}, squashfs.XattrTableSize, "0100000000000000 02000000 00000000")
	holds(t, squashfs.XattrID{First: 1, Count: 2, Size: 3}, squashfs.XattrIDSize, "0100000000000000 02000000 03000000")
	holds(t, squashfs.XattrKey{Type: 2 | squashfs.XattrShared, NameSize: 3}, squashfs.XattrKeySize, "0201 0300")
}

func TestInodeLayouts(t *testing.T) {
	const none = squashfs.NoXattrs
	for i, c := range []struct {
		kind  tree.Kind
		inode squashfs.Inode
		rest  string
	}{
		{tree.Dir, squashfs.Inode{Start: 1, Links: 2, Size: 3, Offset: 4, Parent: 5, Xattrs: none}, "01000000 02000000 0300 0400 05000000"},
		{tree.File, squashfs.Inode{Start: 1, Fragment: 2, Offset: 3, Size: 4, Links: 1, Xattrs: none}, "01000000 02000000 03000000 04000000"},
		{tree.Symlink, squashfs.Inode{Links: 1, Size: 2, Xattrs: none}, "01000000 02000000"},
		{tree.BlockDevice, squashfs.Inode{Links: 1, Device: 2, Xattrs: none}, "01000000 02000000"},
		{tree.CharDevice, squashfs.Inode{Links: 1, Device: 2, Xattrs: none}, "01000000 02000000"},
		{tree.FIFO, squashfs.Inode{Links: 2, Xattrs: none}, "02000000"},
		{tree.Socket, squashfs.Inode{Links: 2, Xattrs: none}, "02000000"},
		{tree.Dir, squashfs.Inode{Links: 1, Size: 2, Start: 3, Parent: 4, Indexes: 5, Offset: 6, Xattrs: 7}, "01000000 02000000 03000000 04000000 0500 0600 07000000"},
		{tree.File, squashfs.Inode{Start: 1, Size: 2, Sparse: 3, Links: 4, Fragment: 5, Offset: 6, Xattrs: 7}, "0100000000000000 0200000000000000 0300000000000000 04000000 05000000 06000000 07000000"},
		{tree.Symlink, squashfs.Inode{Links: 1, Size: 2, Xattrs: none}, "01000000 02000000"},
		{tree.BlockDevice, squashfs.Inode{Links: 1, Device: 2, Xattrs: 3}, "01000000 02000000 03000000"},
		{tree.CharDevice, squashfs.Inode{Links: 1, Device: 2, Xattrs: 3}, "01000000 02000000 03000000"},
		{tree.FIFO, squashfs.Inode{Links: 1, Xattrs: 2}, "01000000 02000000"},
		{tree.Socket, squashfs.Inode{Links: 1, Xattrs: 2}, "01000000 02000000"},
	} {
		n := c.inode
		n.Type, n.Mode, n.UID, n.GID, n.ModTime, n.Number = squashfs.Type(i+1), 0o755, 10, 11, 12, 13
		holds(t, n, n.Type.InodeSize(), hex.EncodeToString([]byte{byte(i + 1), 0})+"ed01 0a00 0b00 0c000000 0d000000"+c.rest)
		if n.Type.Kind() != c.kind || squashfs.TypeOf(c.kind) != n.Type.Basic() {
			t.Errorf("type %d is a %v, want a %v", n.Type, n.Type.Kind(), c.kind)
		}
	}
}

func TestDeviceNumbers(t *testing.T) {
	device, encoded := tree.Device{Major: 0xabc, Minor: 0x12345}, uint32(0x123abc45)
	if got := squashfs.EncodeDevice(device); got != encoded {
		t.Errorf("%v is %#x, want %#x", device, got, encoded)
	}
	if got := squashfs.DecodeDevice(encoded); got != device {
		t.Errorf("%#x is %v, want %v", encoded, got, device)
	}
}
