package lxfs

import (
	"math/bits"

	"github.com/fsconv/fsconv/tree"
)

// Type says what an entry names.
type Type uint8

// The types of entry.
const (
	TypeFile Type = iota
	TypeDir
	TypeSymlink
	TypeHardLink // a further name of a file
)

// Kind returns the kind of node that an entry of this type names.
func (t Type) Kind() tree.Kind {
	return [...]tree.Kind{TypeFile: tree.File, TypeDir: tree.Dir, TypeSymlink: tree.Symlink, TypeHardLink: tree.File}[t]
}

// TypeOf returns the type of the first or a further name of a node, whose kind
// is among [Traits].
func TypeOf(kind tree.Kind, first bool) Type {
	switch {
	case kind == tree.Dir:
		return TypeDir
	case kind == tree.Symlink:
		return TypeSymlink
	case first:
		return TypeFile
	default:
		return TypeHardLink
	}
}

// Flags holds an entry's state, its type and the length of its name.
type Flags uint16

// The states of an entry. A deleted entry has no other flag.
const (
	FlagValid   Flags = 1 << 0
	FlagDeleted Flags = 1 << 12
)

const (
	typeShift, typeMask = 1, 0b11
	nameShift, nameMask = 3, 0b1_1111_1111 // the length less 1
)

// NewFlags returns the flags of a live entry.
func NewFlags(t Type, name string) Flags {
	return FlagValid | Flags(t)<<typeShift | Flags(len(name)-1)<<nameShift
}

// Live reports whether the entry is valid and not deleted.
func (f Flags) Live() bool { return f&(FlagValid|FlagDeleted) == FlagValid }

// Type returns what the entry names.
func (f Flags) Type() Type { return Type(f >> typeShift & typeMask) }

// NameLength returns the stated length, which lux's driver leaves at 1.
func (f Flags) NameLength() int { return int(f>>nameShift&nameMask) + 1 }

// Misstates reports whether a length is stated, and is not that of name.
func (f Flags) Misstates(name string) bool { return f.NameLength() != 1 && f.NameLength() != len(name) }

// Permissions are the nine Unix bits in reverse: the owner's read is bit 0.
type Permissions uint16

// PermissionsOf converts a mode, less its special bits.
func PermissionsOf(mode tree.Mode) Permissions { return Permissions(reverse9(uint16(mode))) }

// Mode converts p, less any noise in its upper bits.
func (p Permissions) Mode() tree.Mode { return tree.Mode(reverse9(uint16(p))) }

func reverse9(n uint16) uint16 { return bits.Reverse16(n) >> (16 - 9) }
