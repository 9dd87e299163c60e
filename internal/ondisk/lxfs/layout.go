package lxfs

// Layout is an edition of LXFS. The editions differ only in the places of the
// [Header]'s fields, and in the table's value for block 0.
type Layout uint8

// The layouts.
const (
	Draft Layout = iota // of the specification
	V1                  // of lux itself
)

// Version is the value of the version field, which only [V1] has.
const Version = 1

// A layoutSpec gives the offsets of the header's fields: 0 for one that is missing.
type layoutSpec struct {
	name                                               string
	accessed, blocks, root, parameters, version, label int
	labelSize                                          int
	headerLink                                         Link
}

var layouts = [...]layoutSpec{
	Draft: {name: "lxfs", accessed: 8, blocks: 16, root: 24, parameters: 32, label: 33, labelSize: 15, headerLink: linkHeaderDraft},
	V1:    {name: "lxfs-v1", blocks: 8, root: 16, parameters: 24, version: 25, label: 26, labelSize: 16, headerLink: linkHeaderV1},
}

// String returns the name of the format.
func (l Layout) String() string { return layouts[l].name }

// MaxLabel returns the size of the volume's name, which needs no NUL.
func (l Layout) MaxLabel() int { return layouts[l].labelSize }

// HeaderLink returns the table's value for block 0.
func (l Layout) HeaderLink() Link { return layouts[l].headerLink }

// RootOffset returns the place of [Header.Root].
func (l Layout) RootOffset() int64 { return int64(layouts[l].root) }
