package tree

import (
	"strings"
	"testing"
)

func TestMerge(t *testing.T) {
	for _, c := range []struct{ name, dst, src, to, want, err string }{
		{name: "later wins", dst: "a=1 d/b=1 s->a", src: "a=2 d/c=2 s=2", want: "a=2 d/ d/b=1 d/c=2 s=2"},
		{name: "one name of a link", dst: "a=1 b=>a c=>a", src: "a=2 z=>a", want: "a=2 b=1 c=>b z=>a"},
		{name: "placed", dst: "a=1", src: "b=2", to: "x/y/", want: "a=1 x/ x/y/ x/y/b=2"},
		{name: "through a link", dst: "usr/lib/a=1 lib->/usr/lib", src: "lib/b=2", want: "lib->/usr/lib usr/ usr/lib/ usr/lib/a=1 usr/lib/b=2"},
		{name: "placed on a link", dst: "d/ l->d", src: "b=2", to: "/l", want: "d/ d/b=2 l->d"},
		{name: "target comes later", dst: "l->z", src: "l/a=1 z/b=2", want: "l->z z/ z/a=1 z/b=2"},
		{name: "implied yields to a link", dst: "l/a=1 l/b=1", src: "l->z z/b=2", want: "l->z z/ z/a=1 z/b=2"},
		{name: "file on directory", dst: "d/", src: "d=1", err: "/d: a directory in one source meets a file"},
		{name: "file on implied", dst: "d/a=1", src: "d=1", err: "/d: a directory in one source meets a file"},
		{name: "link on directory", dst: "d/ e/", src: "d->e", err: "meets a symlink"},
		{name: "directory on file", dst: "d=1", src: "d/", err: "/d: a file in one source meets a directory"},
		{name: "link to a file", dst: "f=1 l->f", src: "l/", err: "/f is a file, not a directory"},
		{name: "dangling link", dst: "l->x", src: "l/", err: "leads to no directory"},
		{name: "looping link", dst: "l->l", src: "l/", err: "too many levels"},
		{name: "placed below a file", dst: "f=1", src: "a=1", to: "/f/x", err: "/f is a file"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dst := build(t, strings.Fields(c.dst)...)
			notes, err := Merge(dst, build(t, strings.Fields(c.src)...), MergeOptions{To: c.to})
			if c.err != "" {
				if err == nil || !strings.Contains(err.Error(), c.err) {
					t.Errorf("error is %v, want %q", err, c.err)
				}
				return
			}
			if err != nil || notes != nil {
				t.Fatal(notes, err)
			}
			wantTree(t, dst, strings.Fields(c.want)...)
		})
	}
}

func TestMergeOneFile(t *testing.T) {
	root := NewDir()
	if _, err := Merge(root, file("1"), MergeOptions{}); err == nil {
		t.Error("a file became the root")
	}
	if _, err := Merge(root, file("1"), MergeOptions{To: "/etc/a"}); err != nil {
		t.Fatal(err)
	}
	wantTree(t, root, "etc/", "etc/a=1")
}

func TestMergeDirectoryAttributes(t *testing.T) {
	sticky := Node{Kind: Dir, Mode: 0o1777, UID: 1}
	private := Node{Kind: Dir, Mode: 0o700, UID: 2}
	for _, c := range []struct {
		name           string
		dst, src, want Node
		overlay        bool
		notes          int
	}{
		{"archive sets them", sticky, private, private, false, 0},
		{"overlay leaves them", sticky, private, sticky, true, 1},
		{"implied yields to an overlay", *NewDir(), private, private, true, 0},
		{"implied sets none", sticky, *NewDir(), sticky, false, 0},
		{"absent sets none", sticky, Node{Kind: Dir, Mode: 0o755, Absent: AllAttrs}, sticky, false, 0},
	} {
		dst, src := NewDir(), NewDir()
		dst.Set("tmp", &c.dst)
		src.Set("tmp", &c.src)
		notes, err := Merge(dst, src, MergeOptions{Overlay: c.overlay})
		got := dst.Child("tmp")
		if err != nil || len(notes) != c.notes || got.Mode != c.want.Mode || got.UID != c.want.UID || got.Implied() || got.Absent != 0 {
			t.Errorf("%s: got %+v, %v, %v", c.name, got, notes, err)
		}
	}
}

func TestOnlyAnArchiveSetsTheRootsMode(t *testing.T) {
	for overlay, want := range map[bool]Mode{true: 0o755, false: 0o700} {
		root := NewDir()
		notes, err := Merge(root, &Node{Kind: Dir, Mode: 0o700, ModTime: Unix(5, 0)}, MergeOptions{Overlay: overlay})
		if err != nil || notes != nil || root.Mode != want || root.ModTime != Unix(5, 0) {
			t.Errorf("overlay %t: got %+v, %v, %v", overlay, root, notes, err)
		}
	}
}
