package tar

import "github.com/fsconv/fsconv/tree"

// Type says what a header stands for.
type Type byte

// The types.
const (
	TypeOldFile    Type = 0
	TypeFile       Type = '0'
	TypeHardLink   Type = '1'
	TypeSymlink    Type = '2'
	TypeChar       Type = '3'
	TypeBlock      Type = '4'
	TypeDir        Type = '5'
	TypeFIFO       Type = '6'
	TypeContiguous Type = '7'

	TypePax        Type = 'x' // records for the next member
	TypeSolarisPax Type = 'X' // the same
	TypeGlobal     Type = 'g' // records for all later members

	// GNU's own.
	TypeDumpDir   Type = 'D' // a directory, whose data lists its names
	TypeLongLink  Type = 'K' // the next member's link name
	TypeLongName  Type = 'L' // the next member's name
	TypeContinued Type = 'M' // the rest of a file that began in another volume
	TypeSparse    Type = 'S'
	TypeLabel     Type = 'V'
)

var types = [...]Type{
	tree.File: TypeFile, tree.Dir: TypeDir, tree.Symlink: TypeSymlink,
	tree.CharDevice: TypeChar, tree.BlockDevice: TypeBlock, tree.FIFO: TypeFIFO,
}

// TypeOf returns the type of a node's first name. The kind must be among [Traits].
func TypeOf(kind tree.Kind) Type { return types[kind] }

// Kind returns the kind of node that t describes. POSIX has a type that is not
// known read as a file.
func (t Type) Kind() (kind tree.Kind, known bool) {
	switch t {
	case TypeOldFile, TypeFile, TypeContiguous, TypeSparse:
		return tree.File, true
	case TypeDir, TypeDumpDir:
		return tree.Dir, true
	case TypeSymlink:
		return tree.Symlink, true
	case TypeChar:
		return tree.CharDevice, true
	case TypeBlock:
		return tree.BlockDevice, true
	case TypeFIFO:
		return tree.FIFO, true
	}
	return tree.File, false
}

// HasData reports whether the size in a header of this type counts. Some
// programs fill it in for links and directories, too.
func (t Type) HasData() bool { return t < TypeHardLink || t > TypeFIFO }
