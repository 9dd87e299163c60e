package tree

import (
	"iter"
	"slices"
	"strings"
)

// An Entry is one name in a directory.
type Entry struct {
	Name string
	Node *Node
}

// directory keeps entries sorted without making insertion quadratic: names
// that arrive out of order wait in a map until someone asks for the listing.
type directory struct {
	sorted  []Entry // a nil Node is a removed entry
	pending map[string]*Node
	dirty   bool // sorted has removed entries, or pending has any
}

func (d *directory) find(name string) (int, bool) {
	if last := len(d.sorted) - 1; last < 0 || d.sorted[last].Name < name {
		return last + 1, false
	}
	return slices.BinarySearchFunc(d.sorted, name, func(e Entry, name string) int {
		return strings.Compare(e.Name, name)
	})
}

// Child returns the node that has this name in n, or nil.
func (n *Node) Child(name string) *Node {
	if n.dir == nil {
		return nil
	}
	if i, ok := n.dir.find(name); ok {
		return n.dir.sorted[i].Node
	}
	return n.dir.pending[name]
}

// Set gives child a name in the directory n, in place of whatever had it.
// The name must be valid: see [ValidName].
func (n *Node) Set(name string, child *Node) {
	if n.dir == nil {
		n.dir = new(directory)
	}
	d := n.dir
	switch i, ok := d.find(name); {
	case ok:
		d.sorted[i].Node = child
	case i == len(d.sorted):
		d.sorted = append(d.sorted, Entry{name, child})
	case d.pending == nil:
		d.pending, d.dirty = map[string]*Node{name: child}, true
	default:
		d.pending[name] = child
	}
}

// Remove takes a name out of the directory n, if it is there.
func (n *Node) Remove(name string) {
	if n.dir == nil {
		return
	}
	if i, ok := n.dir.find(name); ok {
		n.dir.sorted[i].Node, n.dir.dirty = nil, true
	}
	delete(n.dir.pending, name)
}

// Entries lists n in byte order of the names. The caller must not change the
// slice, but while ranging over it may replace or remove the entry at hand.
//
// The first call after a change sorts the directory. So a tree is safe for
// concurrent readers once it has been walked.
func (n *Node) Entries() []Entry {
	d := n.dir
	if d == nil {
		return nil
	}
	if d.dirty {
		entries := make([]Entry, 0, len(d.sorted)+len(d.pending))
		for _, e := range d.sorted {
			if e.Node != nil {
				entries = append(entries, e)
			}
		}
		for name, child := range d.pending {
			entries = append(entries, Entry{name, child})
		}
		slices.SortFunc(entries, func(a, b Entry) int { return strings.Compare(a.Name, b.Name) })
		*d = directory{sorted: entries}
	}
	return d.sorted
}

// All yields n as "/" and then every path below it, depth first in byte order,
// a directory before its entries. A node comes once for each of its names.
func (n *Node) All() iter.Seq2[string, *Node] {
	return func(yield func(string, *Node) bool) {
		_ = yield("/", n) && n.below(new([]byte), yield)
	}
}

// below shares one path among all levels: a string for each would take the
// square of the depth.
func (n *Node) below(path *[]byte, yield func(string, *Node) bool) bool {
	length := len(*path)
	for _, e := range n.Entries() {
		*path = append(append((*path)[:length], '/'), e.Name...)
		if !yield(string(*path), e.Node) || !e.Node.below(path, yield) {
			return false
		}
	}
	return true
}

// ValidName reports whether name can be in a directory: it is not empty, "."
// or "..", and has no slash or NUL.
func ValidName(name string) bool {
	return name != "" && name != "." && name != ".." &&
		strings.IndexByte(name, '/') < 0 && strings.IndexByte(name, 0) < 0
}
