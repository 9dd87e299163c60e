package tree

import (
	"encoding/binary"
	"io"
)

// Newest returns the latest modification time in a tree, which is unknown if
// no node has one.
func Newest(root *Node) Time {
	var newest Time
	if !root.Absent.Has(AttrModTime) {
		newest = root.ModTime
	}
	for _, e := range root.Entries() {
		if t := Newest(e.Node); newest.IsZero() || t.after(newest) {
			newest = t
		}
	}
	return newest
}

// Clamp moves every time in a tree that is after latest back to it.
// An unknown latest changes nothing.
func Clamp(root *Node, latest Time) {
	for _, t := range [...]*Time{&root.ModTime, &root.AccessTime, &root.ChangeTime, &root.BirthTime} {
		if t.after(latest) {
			*t = latest
		}
	}
	for _, e := range root.Entries() {
		Clamp(e.Node, latest)
	}
}

// WriteListing writes bytes that stand for a tree: its names, kinds, attributes,
// sizes and hard links, but no content. They are meant for a hash, so errors
// of w are ignored.
func WriteListing(w io.Writer, root *Node) {
	l := listing{w: w, numbers: map[*Node]uint64{}}
	l.node(root)
	l.flush()
}

const listingBuffer = 32 << 10

type listing struct {
	w       io.Writer
	buf     []byte
	numbers map[*Node]uint64 // from 1, in the order met
}

func (l *listing) node(n *Node) {
	if len(l.buf) >= listingBuffer {
		l.flush()
	}
	number := l.numbers[n]
	if l.uints(number); number != 0 {
		return
	}
	if n.Kind != Dir {
		l.numbers[n] = uint64(len(l.numbers)) + 1
	}
	l.uints(uint64(n.Kind), uint64(n.Mode), uint64(n.UID), uint64(n.GID),
		uint64(n.Device.Major), uint64(n.Device.Minor), uint64(n.Size))
	for _, t := range [...]Time{n.ModTime, n.AccessTime, n.ChangeTime, n.BirthTime} {
		l.uints(uint64(t.Unix()), uint64(t.nsec))
	}
	l.text(n.Target)
	l.uints(uint64(len(n.Xattrs)), uint64(len(n.Entries())))
	for _, x := range n.Xattrs {
		l.text(x.Name)
		l.text(x.Value)
	}
	for _, e := range n.Entries() {
		l.text(e.Name)
		l.node(e.Node)
	}
}

func (l *listing) uints(values ...uint64) {
	for _, v := range values {
		l.buf = binary.AppendUvarint(l.buf, v)
	}
}

func (l *listing) text(s string) {
	l.uints(uint64(len(s)))
	l.buf = append(l.buf, s...)
}

func (l *listing) flush() {
	_, _ = l.w.Write(l.buf)
	l.buf = l.buf[:0]
}
