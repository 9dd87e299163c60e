// Package tree is the format-neutral model of a file system. Readers make
// trees and writers lay them out; the two meet nowhere else.
//
// A tree is its root [Node]. A node has no name: directories name their
// children, and a hard link is one node that has several names. Only
// directories cannot have more than one. Paths are slash-separated bytes, and
// begin with "/".
package tree

import (
	"fmt"
	"io"

	"github.com/fsconv/fsconv/internal/fault"
)

// Classes of the errors that fsconv returns, for [errors.Is].
var (
	ErrDamaged     = fault.ErrDamaged     // the input breaks the rules of its format
	ErrUnsupported = fault.ErrUnsupported // valid, but beyond fsconv or the target format
	ErrNoFit       = fault.ErrNoFit       // too large for the space that it was given
)

// A Node is a file, a directory, or anything else that a path can name.
type Node struct {
	Kind     Kind
	Mode     Mode
	Absent   Attr // attributes that the source's format lacks
	implied  bool // a parent that no source has described
	UID, GID uint32
	Device   Device // of a CharDevice or BlockDevice

	// A zero time is unknown. [Fit] gives every node a ModTime, which stands
	// in for the other three where they are zero: see [Time.Or].
	ModTime, AccessTime, ChangeTime, BirthTime Time

	Size    int64   // bytes of a File
	Content Content // of a File; may be nil if Size is 0
	Target  string  // of a Symlink
	Xattrs  []Xattr // sorted by name, and never changed in place

	dir *directory
}

// Content is the bytes of a file, read when they are needed. It is safe for
// concurrent use, reads holes as zeros, and names its origin in its errors.
// Content with holes also implements [Sparse].
type Content interface{ io.ReaderAt }

// Mode holds the permission, setuid, setgid and sticky bits, as chmod takes them.
type Mode uint16

// Masks of a Mode.
const (
	ModePerm    Mode = 0o0777
	ModeSpecial Mode = 0o7000
)

func (m Mode) String() string { return fmt.Sprintf("%04o", uint16(m)) }

// Device is the number of a device node.
type Device struct{ Major, Minor uint32 }

// An Xattr is an extended attribute, under its full Linux name. The value is
// any bytes, as getxattr(2) gives them; that includes POSIX ACLs.
type Xattr struct{ Name, Value string }
