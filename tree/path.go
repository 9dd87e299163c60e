package tree

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
)

// maxHops is the most symlinks that one path may lead through, as on Linux.
const maxHops = 40

var errLoop = errors.New("too many levels of symlinks")

// A missingError says why a path names nothing. It is an [fs.ErrNotExist].
type missingError string

func (e missingError) Error() string        { return string(e) }
func (e missingError) Is(target error) bool { return target == fs.ErrNotExist }

// Lookup returns the node at a path below n, or nil. It follows no symlink, and
// takes ".." as a name that no directory has.
func (n *Node) Lookup(path string) *Node {
	for name := range strings.SplitSeq(path, "/") {
		if name == "" || name == "." {
			continue
		}
		if n = n.Child(name); n == nil {
			return nil
		}
	}
	return n
}

// Resolve returns the node at a path, and its path without symlinks. Links are
// resolved as if n were the root of the system, so none leads out of the tree.
// A link that is the last name is followed only if followLast is set, or if the
// path ends in a slash. If nothing is there, the error is an [fs.ErrNotExist].
func (n *Node) Resolve(path string, followLast bool) (node *Node, realPath string, err error) {
	r := resolver{trail: trail{{Node: n}}}
	if err := r.walk(path, followLast, false); err != nil {
		return nil, "", fmt.Errorf("%s: %w", path, err)
	}
	return r.trail.node(), r.trail.String(), nil
}

// MkdirAll returns the directory at a path, going through symlinks as
// [Node.Resolve] does. Those that are missing are made by [NewDir], but the
// target of a dangling link is not.
func (n *Node) MkdirAll(path string) (*Node, error) {
	at, err := n.mkdirAll(path)
	if err != nil {
		return nil, err
	}
	return at.node(), nil
}

func (n *Node) mkdirAll(path string) (trail, error) {
	r := resolver{trail: trail{{Node: n}}}
	if err := r.walk(path+"/", true, true); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r.trail, nil
}

// A trail leads from the root, its first entry, down to a node. Walks keep one
// in place of a path, which few nodes ever need.
type trail []Entry

func (t trail) node() *Node { return t[len(t)-1].Node }

func (t trail) push(e Entry) trail { return append(t, e) }

func (t trail) String() string {
	if len(t) == 1 {
		return "/"
	}
	var path strings.Builder
	for _, e := range t[1:] {
		path.WriteByte('/')
		path.WriteString(e.Name)
	}
	return path.String()
}

// follow returns the trail to what the symlink at the end of t finally names.
func (t trail) follow() (trail, error) {
	r := resolver{trail: slices.Clone(t[:len(t)-1])}
	err := r.jump(t.node().Target)
	return r.trail, err
}

// A resolver moves along paths.
type resolver struct {
	trail trail
	hops  int
}

func (r *resolver) walk(path string, followLast, create bool) error {
	for more := true; more; {
		var name string
		name, path, more = strings.Cut(path, "/")
		dir := r.trail.node()
		switch {
		case dir.Kind != Dir && (name != "" || len(r.trail) > 1 || create):
			return missingError(fmt.Sprintf("%s is a %s, not a directory", r.trail, dir.Kind))
		case name == "" || name == ".":
			continue
		case name == "..":
			r.trail = r.trail[:max(1, len(r.trail)-1)]
			continue
		}
		child := dir.Child(name)
		if child == nil && create && ValidName(name) {
			child = NewDir()
			dir.Set(name, child)
		}
		switch {
		case child == nil:
			return missingError("no such file or directory")
		case child.Kind == Symlink && (more || followLast):
			if err := r.jump(child.Target); err != nil {
				return err
			}
		default:
			r.trail = r.trail.push(Entry{name, child})
		}
	}
	return nil
}

// jump follows a symlink that lies in the current directory.
func (r *resolver) jump(target string) error {
	switch r.hops++; {
	case r.hops > maxHops:
		return errLoop
	case target == "":
		return missingError("a symlink has no target")
	case target[0] == '/':
		r.trail = r.trail[:1]
	}
	return r.walk(target, true, false)
}
