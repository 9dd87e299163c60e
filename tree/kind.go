package tree

// Kind is the type of a node.
type Kind uint8

// The kinds of node.
const (
	File Kind = iota
	Dir
	Symlink
	CharDevice
	BlockDevice
	FIFO
	Socket
)

var kindNames = [...]string{"file", "directory", "symlink", "character device", "block device", "FIFO", "socket"}

func (k Kind) String() string { return kindNames[k] }

// DefaultMode is the mode of a node whose source gives it none.
func (k Kind) DefaultMode() Mode {
	switch k {
	case Dir:
		return 0o755
	case Symlink:
		return 0o777
	default:
		return 0o644
	}
}

// IsDevice reports whether nodes of this kind have a device number.
func (k Kind) IsDevice() bool { return k == CharDevice || k == BlockDevice }

// Kinds is a set of kinds.
type Kinds uint8

// Common sets of kinds.
const (
	AllKinds      Kinds = 1<<(Socket+1) - 1
	LinkableKinds       = AllKinds &^ (1 << Dir)
)

// KindsOf returns the set of the given kinds.
func KindsOf(kinds ...Kind) Kinds {
	var set Kinds
	for _, k := range kinds {
		set |= 1 << k
	}
	return set
}

// Has reports whether k is in the set.
func (s Kinds) Has(k Kind) bool { return s&(1<<k) != 0 }
