package tree

import (
	"context"
	"errors"
	"io"
	"slices"
	"testing"
	"time"
)

func wantDiff(t *testing.T, a, b *Node, tb Traits, want ...Difference) {
	t.Helper()
	got, err := Diff(t.Context(), a, b, everything, tb)
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestDiffStructure(t *testing.T) {
	a := build(t, "c=12", "d/x=", "h=1", "i=>h", "k=", "l->x", "s=1", "y=1", "z=>y")
	b := build(t, "c=13", "e=", "h=1", "i=1", "k/", "l->y", "s=12", "y=1", "z=>y")
	want := []Difference{
		{"/c", DiffContent, "0x32 at byte 1", "0x33 at byte 1"},
		{"/d", DiffPresence, "directory", Missing},
		{"/e", DiffPresence, Missing, "file"},
		{"/i", DiffHardLinks, "a link to /h", "a file of its own"},
		{"/k", DiffKind, "file", "directory"},
		{"/l", DiffTarget, "x", "y"},
		{"/s", DiffSize, "1", "2"},
	}
	wantDiff(t, a, b, everything, want...)
	wantDiff(t, a, b, Traits{}, slices.Delete(want, 3, 4)...)
	wantDiff(t, a, a.Clone(), everything)
}

func TestDiffComparesOnlyWhatBothHold(t *testing.T) {
	for _, c := range []struct {
		attr Attr
		a, b Node
		want Difference
	}{
		{AttrMode, Node{Mode: 0o644}, Node{Mode: 0o600}, Difference{"/", DiffMode, "0644", "0600"}},
		{AttrSpecialMode, Node{Mode: 0o4755}, Node{Mode: 0o755}, Difference{"/", DiffMode, "4755", "0755"}},
		{AttrOwner, Node{GID: 1}, Node{}, Difference{"/", DiffOwner, "0:1", "0:0"}},
		{AttrModTime, Node{ModTime: Unix(0, 0)}, Node{ModTime: Unix(1, 0)}, Difference{"/", DiffModTime, "1970-01-01T00:00:00Z", "1970-01-01T00:00:01Z"}},
		{AttrXattrs, Node{Xattrs: []Xattr{{"a", ""}, {"b", "\x00"}}}, Node{Xattrs: []Xattr{{"a", ""}}}, Difference{"/", DiffXattr, `b="\x00"`, Missing}},
	} {
		wantDiff(t, &c.a, &c.b, everything, c.want)
		wantDiff(t, &c.a, &c.b, Traits{Attrs: AllAttrs &^ c.attr})
		wantDiff(t, &c.a, &c.b, Traits{Attrs: AllAttrs, RootLacks: c.attr})
		c.a.Absent = c.attr
		wantDiff(t, &c.a, &c.b, everything)
	}
	wantDiff(t, &Node{ModTime: Unix(3, 9), AccessTime: Unix(1, 0)}, &Node{ModTime: Unix(2, 0), AccessTime: Unix(9, 0)},
		Traits{Attrs: AllAttrs, TimeStep: 2 * time.Second})
	wantDiff(t, &Node{Kind: Symlink, Mode: 0o755}, &Node{Kind: Symlink, Mode: 0o777}, everything)
	wantDiff(t, NewDir(), &Node{Kind: Dir, Mode: 0o700}, everything)
	wantDiff(t, &Node{Kind: CharDevice, Device: Device{5, 1}}, &Node{Kind: CharDevice}, Traits{}, Difference{"/", DiffDevice, "5:1", "0:0"})
}

func TestDiffTakesHolesAsZeros(t *testing.T) {
	const size = 1 << 50
	zeros := &holey{extents: []Extent{{0, 3 * diffBuffer}, {size - 1, 1}}}
	empty := &Node{Size: size, Content: &holey{}}
	wantDiff(t, &Node{Size: size, Content: zeros}, empty, everything)
	if want := 3*diffBuffer + diffGrain; zeros.read != want {
		t.Errorf("read %d bytes, want %d", zeros.read, want)
	}
	wantDiff(t, empty, &Node{Size: size, Content: &holey{extents: []Extent{{5_000_000_001, 1}}, fill: 7}}, everything,
		Difference{"/", DiffContent, "0x00 at byte 5000000001", "0x07 at byte 5000000001"})
}

func TestDiffFails(t *testing.T) {
	a, b := build(t, "f=1"), build(t, "f=1")
	b.Child("f").Content = Bytes(nil)
	if _, err := Diff(t.Context(), a, b, everything, everything); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("short content gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Diff(ctx, a, a, everything, everything); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}
