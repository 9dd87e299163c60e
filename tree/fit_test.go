package tree

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestFitRefusesJustBeyondEachLimit(t *testing.T) {
	kinds := func(k Kind) Traits { return Traits{Kinds: AllKinds &^ KindsOf(k)} }
	no := errors.New("no (ask nicely)")
	for _, c := range []struct {
		limits    Limits
		good, bad Entry
		want      string
	}{
		{Limits{MaxName: 3}, Entry{"abc", file("")}, Entry{"abcd", file("")},
			"/d/abcd: name has 4 bytes; fs allows 3 (rename it, or set skip-unsupported)"},
		{Limits{MaxPath: 5}, Entry{"abc", file("")}, Entry{"abcd", file("")}, "path has 6 bytes; fs allows 5"},
		{Limits{UTF8: true}, Entry{"é", file("")}, Entry{"\xff", file("")}, `"/d/\xff": name is not UTF-8`},
		{Limits{Fold: strings.ToLower}, Entry{"A", file("")}, Entry{"a", file("")}, `/d/a: fs cannot tell the name from "A"`},
		{Limits{MaxFileSize: 1}, Entry{"a", file("1")}, Entry{"b", file("12")}, "file has 2 bytes; fs allows 1"},
		{Limits{MaxTarget: 1}, Entry{"a", &Node{Kind: Symlink, Target: "1"}}, Entry{"b", &Node{Kind: Symlink, Target: "12"}}, "target has 2 bytes"},
		{Limits{MaxID: 9}, Entry{"a", &Node{UID: 9, GID: 9}}, Entry{"b", &Node{UID: 10}}, "owner is 10:0; fs allows ids up to 9"},
		{Limits{MaxID: 9}, Entry{"a", &Node{}}, Entry{"b", &Node{GID: 10}}, "owner is 0:10"},
		{Limits{MaxDevice: Device{1, 2}}, Entry{"a", &Node{Kind: CharDevice, Device: Device{1, 2}}},
			Entry{"b", &Node{Kind: CharDevice, Device: Device{2, 2}}}, "major device number is 2"},
		{Limits{MaxDevice: Device{1, 2}}, Entry{"a", &Node{}}, Entry{"b", &Node{Kind: BlockDevice, Device: Device{1, 3}}}, "minor device number is 3"},
		{Limits{MaxSubdirs: 1}, Entry{"a", NewDir()}, Entry{"b", NewDir()}, "too many subdirectories"},
		{Limits{Traits: kinds(Symlink)}, Entry{"a", &Node{}}, Entry{"b", &Node{Kind: Symlink}}, "holds no symlinks (set follow-symlinks"},
		{Limits{Traits: kinds(FIFO)}, Entry{"a", &Node{}}, Entry{"b", &Node{Kind: FIFO}}, "holds no FIFOs"},
		{Limits{CheckName: func(s string) error { return map[string]error{"b": no}[s] }}, Entry{"a", &Node{}}, Entry{"b", &Node{}}, "/d/b: no (ask nicely)"},
		{Limits{CheckNode: func(n *Node) error { return map[Kind]error{Socket: no}[n.Kind] }}, Entry{"a", &Node{}}, Entry{"b", &Node{Kind: Socket}}, "/d/b: no"},
	} {
		t.Run(c.want, func(t *testing.T) {
			if c.limits.Format = "fs"; c.limits.Kinds == 0 {
				c.limits.Traits = everything
			}
			root := build(t, "d/")
			dir := root.Child("d")
			dir.Set(c.good.Name, c.good.Node)
			if _, err := Fit(root.Clone(), c.limits, FitOptions{}); err != nil {
				t.Fatal(err)
			}
			dir.Set(c.bad.Name, c.bad.Node)
			_, err := Fit(root.Clone(), c.limits, FitOptions{})
			wantUnsupported(t, err, c.want)

			notes, err := Fit(root, c.limits, FitOptions{SkipUnsupported: true})
			if err != nil || !slices.Equal(dir.Entries(), []Entry{c.good}) || !slices.Equal(notes[0].Paths, []string{"/d/" + c.bad.Name}) {
				t.Errorf("skipping gave %v, %v, %v", dir.Entries(), notes, err)
			}
		})
	}
}

func TestFitListsTwentyPathsButSkipsAll(t *testing.T) {
	root := build(t, "long/a=", "ok=")
	for i := range 24 {
		root.Set(fmt.Sprintf("n%03d", i), &Node{UID: 7})
	}
	limits := Limits{Format: "fs", Traits: Traits{Kinds: AllKinds}, MaxName: 3}
	_, err := Fit(root.Clone(), limits, FitOptions{})
	wantUnsupported(t, err, "25 paths that fs cannot hold", "\n  /long: ", "/n018: name has 4 bytes; fs allows 3 (rename it, or set skip-unsupported)\n  and 5 more")

	notes, err := Fit(root, limits, FitOptions{SkipUnsupported: true, Strict: true})
	if err != nil || len(notes) != 1 || len(notes[0].Paths) != 26 || notes[0].Paths[1] != "/long/a" {
		t.Fatal(notes, err)
	}
	if want := "left out 26 paths that fs cannot hold, such as /long: name has 4 bytes; fs allows 3"; notes[0].Message != want {
		t.Errorf("message is %q", notes[0].Message)
	}
	wantTree(t, root, "ok=")
}

func TestFitChecksADirectoryLastAndNeverSkipsTheRoot(t *testing.T) {
	limits := Limits{Traits: everything, MaxName: 1, CheckNode: func(n *Node) error {
		if len(n.Entries()) > 1 {
			return errors.New("full")
		}
		return nil
	}}
	if _, err := Fit(build(t, "a=", "long="), limits, FitOptions{SkipUnsupported: true}); err != nil {
		t.Error(err)
	}
	_, err := Fit(build(t, "a=", "b=", "long="), limits, FitOptions{SkipUnsupported: true})
	wantUnsupported(t, err, "/: full")
}

func TestFitAttributes(t *testing.T) {
	now, then := Unix(1000, 0), Unix(500, 0)
	sparse := &holey{extents: []Extent{{0, 1}}}
	for _, c := range []struct {
		name       string
		lacks      Attr
		from, want Node
		loss       bool
		message    string
	}{
		{"owner", AttrOwner, Node{UID: 100000, GID: 1}, Node{ModTime: now}, true, "fs holds no owners: dropped from 1 path, /a (100000:1)"},
		{"root's owner", AttrOwner, Node{}, Node{ModTime: now}, false, ""},
		{"mode", AttrMode, Node{Mode: 0o755}, Node{Mode: 0o644, ModTime: now}, true, "no modes: dropped from 1 path, /a (0755)"},
		{"default mode", AttrMode, Node{Mode: 0o644}, Node{Mode: 0o644, ModTime: now}, false, ""},
		{"symlink's mode", AttrMode, Node{Kind: Symlink, Mode: 0o755}, Node{Kind: Symlink, Mode: 0o777, ModTime: now}, false, ""},
		{"setuid", AttrSpecialMode, Node{Mode: 0o4711}, Node{Mode: 0o711, ModTime: now}, true, "setuid"},
		{"time", AttrModTime, Node{ModTime: then}, Node{}, true, "no times"},
		{"unknown time", AttrModTime, Node{}, Node{}, false, ""},
		{"early", 0, Node{ModTime: Unix(99, 0)}, Node{ModTime: Unix(100, 0)}, true, "from 1970-01-01T00:01:40Z up to 1970-01-01T00:33:20Z: clamped"},
		{"late", 0, Node{ModTime: Unix(2002, 0)}, Node{ModTime: Unix(2000, 0)}, true, "clamped"},
		{"fine", 0, Node{ModTime: Unix(2001, 5)}, Node{ModTime: Unix(2000, 0)}, false, "steps of 2s"},
		{"other times", AttrBirthTime, Node{BirthTime: then, AccessTime: then}, Node{ModTime: now, AccessTime: then}, false, "birth times"},
		{"xattrs", AttrXattrs, Node{Xattrs: []Xattr{{"user.a", ""}}}, Node{ModTime: now}, true, "no xattrs: dropped from 1 path, /a (user.a)"},
		{"some xattrs", 0, Node{Xattrs: []Xattr{{"user.a", ""}, {"user.b", ""}}}, Node{ModTime: now, Xattrs: []Xattr{{"user.a", ""}}}, true, "(user.b)"},
		{"holes", AttrHoles, Node{Size: 2, Content: sparse}, Node{ModTime: now, Size: 2, Content: sparse}, false, "no holes"},
		{"no holes", AttrHoles, Node{Size: 1, Content: sparse}, Node{ModTime: now, Size: 1, Content: sparse}, false, ""},
		{"absent", 0, Node{Absent: AllAttrs}, Node{Mode: 0o644, ModTime: now}, false, "gave mode 0644 or 0755, owner 0:0 and the build time to 1 path"},
		{"absent in both", AttrOwner, Node{Absent: AttrOwner | AttrXattrs}, Node{ModTime: now}, false, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			limits := Limits{
				Format: "fs", Traits: Traits{Kinds: AllKinds, Attrs: AllAttrs &^ c.lacks, TimeStep: 2 * time.Second},
				MaxID: 9, MinTime: Unix(100, 0), MaxTime: Unix(2000, 0),
				KeepXattrs: func(n *Node) []Xattr { return n.Xattrs[:1] },
			}
			root := NewDir()
			root.Set("a", &c.from)
			if _, err := Fit(root.Clone(), limits, FitOptions{Time: now, Strict: true}); c.loss {
				wantUnsupported(t, err, "strict", c.message)
			} else if err != nil {
				t.Error(err)
			}

			notes, err := Fit(root, limits, FitOptions{Time: now})
			if c.want.Absent = c.lacks; err != nil || !reflect.DeepEqual(c.from, c.want) {
				t.Errorf("got %+v, %v; want %+v", c.from, err, c.want)
			}
			if len(notes) != min(1, len(c.message)) || len(notes) == 1 && (notes[0].Loss != c.loss || !strings.Contains(notes[0].Message, c.message)) {
				t.Errorf("notes are %+v", notes)
			}
		})
	}
}

func TestFitRoot(t *testing.T) {
	root := build(t, "a=")
	root.Mode, root.ModTime, root.Child("a").Mode = 0o700, Unix(5, 0), 0o600
	limits := Limits{Format: "fs", Traits: everything}
	limits.RootLacks = AttrMode | AttrModTime
	notes, err := Fit(root, limits, FitOptions{})
	if err != nil || len(notes) != 2 || !notes[0].Loss || notes[1].Loss || !strings.Contains(notes[0].Message, "no modes for the root") {
		t.Errorf("got %+v, %v", notes, err)
	}
	if a := root.Child("a"); root.Mode != 0o755 || a.Mode != 0o600 || a.ModTime.String() != "1980-01-01T00:00:00Z" {
		t.Errorf("got %+v and %+v", root, a)
	}
}

func TestFitHardLinks(t *testing.T) {
	for _, c := range []struct {
		kinds            Kinds
		maxLinks, copies int
		want             string
	}{
		{LinkableKinds, 0, 0, "a=1 b=>a c=>a d=>a e=>a s->x t=>s"},
		{LinkableKinds, 5, 0, "a=1 b=>a c=>a d=>a e=>a s->x t=>s"},
		{LinkableKinds, 2, 3, "a=1 b=>a c=1 d=>c e=1 s->x t=>s"},
		{KindsOf(File), 0, 1, "a=1 b=>a c=>a d=>a e=>a s->x t->x"},
		{0, 0, 5, "a=1 b=1 c=1 d=1 e=1 s->x t->x"},
	} {
		root := build(t, "a=1", "b=>a", "c=>a", "d=>a", "e=>a", "s->x", "t=>s")
		limits := Limits{Traits: everything, MaxLinks: c.maxLinks}
		limits.HardLinks = c.kinds
		notes, err := Fit(root, limits, FitOptions{})
		if err != nil || len(notes) != min(1, c.copies) || c.copies > 0 && (notes[0].Count != c.copies || !notes[0].Loss) {
			t.Errorf("%s: got %+v, %v", c.want, notes, err)
		}
		wantTree(t, root, strings.Fields(c.want)...)
	}
}

func BenchmarkFit(b *testing.B) {
	root := NewDir()
	for i := range 1_000_000 {
		dir, _ := root.MkdirAll(fmt.Sprintf("%04d", i/1000))
		dir.Set(fmt.Sprintf("%03d", i%1000), new(Node))
	}
	for b.Loop() {
		if _, err := Fit(root, Limits{Traits: everything, MaxLinks: 65000}, FitOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
