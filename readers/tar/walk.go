package tar

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/ondisk/tar"
	"github.com/fsconv/fsconv/internal/scan"
	"github.com/fsconv/fsconv/tree"
)

// A walk replays members onto a tree.
type walk struct {
	scan *scan.Scan
	root *tree.Node
	acls acls

	// Members of one directory mostly come together, so the last is kept.
	parentPath string
	parent     place

	warned map[string]bool
}

func (a archive) Walk(s *scan.Scan) (*tree.Node, error) {
	w := walk{scan: s, root: tree.NewDir(), acls: newACLs(), warned: make(map[string]bool)}
	in := stream{scan: s, window: window{device: a.device}}
	for m := &in.member; s.Err() == nil; {
		if err := in.next(); err != nil {
			if err != io.EOF { //nolint:errorlint // one that is wrapped is a failed read
				w.fail(m.Name, m.block, err)
			}
			break
		}
		if err := w.add(m); err != nil {
			w.fail(m.Name, m.block, err)
		}
	}
	w.applyACLs()
	return w.root, s.Err()
}

// pathOf turns a member's name into a place for a finding.
func pathOf(name string) *scan.Path {
	if name == "" {
		return nil
	}
	const longest = 1024
	if len(name) > longest {
		name = name[:longest] + "..."
	}
	path := scan.Root()
	for part := range strings.SplitSeq(name, "/") {
		if part != "" && part != "." {
			path = path.Join(part)
		}
	}
	return path
}

func (w *walk) fail(name string, block int64, err error) {
	if errors.Is(err, fault.ErrDamaged) {
		w.scan.Damage(pathOf(name), block, "%v", err)
	} else {
		w.scan.Fail(pathOf(name), err)
	}
}

// warnOnce gives a warning for the first member that it applies to.
func (w *walk) warnOnce(name string, block int64, message string) {
	if !w.warned[message] {
		w.warned[message] = true
		w.scan.Lose(pathOf(name), block, "%s, here and wherever else that applies", message)
	}
}

// add replays one member.
func (w *walk) add(m *member) error {
	if m.Type == tar.TypeLabel {
		return nil
	}
	dirPath, name, err := split(m.Name)
	if err != nil {
		return err
	}
	if err := w.scan.Bounds.CheckName(int64(len(m.Link))); err != nil {
		return err
	}
	node, err := w.nodeOf(m)
	if err != nil {
		return err
	}

	if name == "" {
		if node.Kind != tree.Dir {
			return fault.Damaged("the root, named %q, is a %s", m.Name, node.Kind)
		}
		w.root.SetAttrs(node)
		w.acls.note(w.root, m)
		return nil
	}
	if w.parent.dir == nil || dirPath != w.parentPath {
		w.parentPath = dirPath
		if w.parent, err = w.descend(dirPath, true); err != nil {
			return err
		}
	}
	dir := w.parent.dir
	switch old := dir.Child(name); {
	case old == nil:
		if !w.scan.Admit(w.parent.depth+1, name) {
			return nil
		}
	case old.Kind == tree.Dir && node.Kind == tree.Dir:
		old.SetAttrs(node)
		node = old
	default:
		if count := len(old.Entries()); count > 0 {
			w.scan.Warn(pathOf(m.Name), m.block, "a %s replaces an earlier directory and its entries (%d)", node.Kind, count)
		}
		w.parent = place{} // the way there may have led through old
	}
	dir.Set(strings.Clone(name), node)
	if m.Type != tar.TypeHardLink {
		w.acls.note(node, m)
	}
	return nil
}

// nodeOf returns a member's new node, or the earlier one that it links to.
func (w *walk) nodeOf(m *member) (*tree.Node, error) {
	if m.Type == tar.TypeHardLink {
		return w.linkTarget(m)
	}
	if _, known := m.Type.Kind(); !known {
		w.warnOnce(m.Name, m.block, fmt.Sprintf("the unknown type %q is read as a file", byte(m.Type)))
	}
	for _, r := range m.records {
		if what, ok := foreignRecords[r.Key]; ok && r.Value != "" {
			w.warnOnce(m.Name, m.block, what+" are left out")
		}
	}
	return m.node()
}

// foreignRecords hold attributes that a tree has no place for.
var foreignRecords = map[string]string{tar.KeyFlags: "file flags", tar.KeyNFS4ACL: "NFSv4 ACLs"}

func (w *walk) linkTarget(m *member) (*tree.Node, error) {
	var target *tree.Node
	if dirPath, name, err := split(m.Link); err == nil {
		if at, err := w.descend(dirPath, false); err == nil {
			target = at.dir.Child(name)
		}
	}
	switch {
	case target == nil:
		return nil, fault.Damaged("hard link to %.200q, which no earlier member provides", m.Link)
	case target.Kind == tree.Dir:
		return nil, fault.Damaged("hard link to %.200q, which is a directory", m.Link)
	case target.Kind == tree.File && m.fileSize > 0:
		target.Size, target.Content = m.fileSize, m.content
	}
	return target, nil
}
