// Package fat declares the records of FAT12, FAT16 and FAT32.
//
//	+----------+---------+---------+----------------+-----------+-----------+-----+
//	| reserved | table 1 | table 2 | root directory | cluster 2 | cluster 3 | ... |
//	+----------+---------+---------+----------------+-----------+-----------+-----+
//
// The reserved sectors start with the boot sector. In FAT32 they also hold the
// FSInfo sector and a copy of both, and the root directory is a chain of
// clusters like any other. Numbers are little-endian.
package fat

import (
	"encoding/binary"
	"math"
	"strconv"
	"time"

	"github.com/fsconv/fsconv/tree"
)

// Traits is what every type of FAT records.
var Traits = tree.Traits{
	Kinds:     tree.KindsOf(tree.File, tree.Dir),
	Attrs:     tree.AttrModTime | tree.AttrAccessTime | tree.AttrBirthTime,
	RootLacks: tree.AttrModTime | tree.AttrAccessTime | tree.AttrBirthTime,
	TimeStep:  2 * time.Second,
}

// MaxFileSize is the most bytes that an entry can state.
const MaxFileSize = math.MaxUint32

// A Type is the number of bits in an entry of the table.
type Type uint8

// The types.
const (
	FAT12 Type = 12
	FAT16 Type = 16
	FAT32 Type = 32
)

// The most clusters of each type, by Microsoft's specification.
const (
	MaxClusters12 = 4084
	MaxClusters16 = 65524
	MaxClusters32 = 0x0FFFFFF5
)

// TypeFor returns the type that a count of clusters implies.
func TypeFor(clusters int64) Type {
	switch {
	case clusters <= MaxClusters12:
		return FAT12
	case clusters <= MaxClusters16:
		return FAT16
	default:
		return FAT32
	}
}

// String returns the name of the format, such as fat16.
func (t Type) String() string { return "fat" + strconv.Itoa(int(t)) }

var le = binary.LittleEndian
