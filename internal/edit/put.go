package edit

import (
	"fmt"
	"io/fs"
	"strings"

	"github.com/fsconv/fsconv/readers/hostdir"
	"github.com/fsconv/fsconv/tree"
)

// Put gives a path to a copy of n and all below it. Directories merge, also
// through symlinks, and those that exist keep their attributes. Anything else
// replaces what had its name. Missing parents are made.
func (s *Session) Put(path string, n *tree.Node) error {
	v := s.newView()
	parent, name := split(path)
	if name != "" && !tree.ValidName(name) {
		return fmt.Errorf("%q: a name cannot hold NUL", path)
	}
	dir, err := v.resolve(parent+"/", makeMissing)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if err := v.merge(dir, name, n.Clone()); err != nil {
		return err
	}
	return v.commit(s.options.SkipUnsupported)
}

// Mkdir makes a directory that is 0755 and belongs to 0:0. With parents it makes
// those too, and a directory that exists is no error.
func (s *Session) Mkdir(path string, parents bool) error {
	v := s.newView()
	if err := v.mkdir(path, parents); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return v.commit(false)
}

func (v *view) mkdir(path string, parents bool) error {
	if !parents {
		parent, name := split(path)
		dir, err := v.resolve(parent+"/", followLast)
		if isMissing(err) {
			return fmt.Errorf("%w (-p makes missing parents)", err)
		}
		if err != nil {
			return err
		}
		there, err := v.child(dir, name)
		if err != nil {
			return err
		}
		if there != nil || name == "" {
			return fs.ErrExist
		}
	}
	_, err := v.resolve(path+"/", makeMissing)
	return err
}

// split parts a path before its last name. The name is empty if the path can
// only be a directory that exists: the root, or one that ends in "." or "..".
func split(path string) (parent, name string) {
	path = strings.TrimRight(path, "/")
	cut := strings.LastIndexByte(path, '/') + 1
	if name = path[cut:]; name == "." || name == ".." {
		return path, ""
	}
	return path[:cut], name
}

// commit fits the view's new nodes to the format, and stages them.
func (v *view) commit(skipUnsupported bool) error {
	if err := v.settleTime(tree.Newest(v.root.node), changing(v.root, nil)...); err != nil {
		return err
	}
	o := v.options
	fit := tree.FitOptions{Time: v.time, SkipUnsupported: skipUnsupported, Strict: o.Strict, MaxPaths: o.Bounds.Paths}
	if o.FollowSymlinks {
		if err := v.note(tree.FollowSymlinks(v.root.node, fit)); err != nil {
			return err
		}
	}
	if err := v.note(tree.Fit(v.root.node, v.editor.Limits(), fit)); err != nil {
		return err
	}
	if err := hostdir.CheckReadable(v.root.node); err != nil {
		return err
	}
	return v.stageBelow(v.root)
}

// changing appends the old directories, from dir down, that get a new entry.
func changing(dir *place, dirs []*place) []*place {
	changes := false
	for _, e := range dir.node.Entries() {
		if old := dir.seen[e.Name]; old != nil {
			dirs = changing(old, dirs)
		} else {
			changes = true
		}
	}
	if changes {
		dirs = append(dirs, dir)
	}
	return dirs
}

// stageBelow gives the editor each new node that lies in an old directory.
func (v *view) stageBelow(dir *place) error {
	on, err := v.find(dir)
	if err != nil {
		return err
	}
	for _, e := range dir.node.Entries() {
		if err := v.ctx.Err(); err != nil {
			return err
		}
		if old := dir.seen[e.Name]; old != nil {
			err = v.stageBelow(old)
		} else {
			err = dir.below(e.Name, e.Node).blame(v.editor.Put(on, e.Name, e.Node))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
