// Package gpt declares the records of a GUID partition table. Numbers are
// little-endian, and an LBA counts sectors from the start of the disk.
package gpt

import (
	"slices"

	"github.com/google/uuid"
)

// Signature starts a header.
const Signature = "EFI PART"

// Revision is that of every header so far: 1.0.
const Revision = 1 << 16

// Sizes of the records. A header may declare larger ones.
const (
	HeaderSize = 92
	EntrySize  = 128
	NameUnits  = 36 // UTF-16 code units
)

// HeaderCRCOffset is the place of Header.CRC, which is summed as zeros.
const HeaderCRCOffset = 16

// A Header is in sector 1, and its backup in the last sector.
type Header struct {
	Signature      [8]byte
	Revision       uint32
	Size           uint32
	CRC            uint32
	Reserved       uint32
	LBA            uint64
	AlternateLBA   uint64
	FirstUsableLBA uint64
	LastUsableLBA  uint64
	DiskGUID       GUID
	EntriesLBA     uint64
	EntryCount     uint32
	EntrySize      uint32
	EntriesCRC     uint32
}

// An Entry describes a partition, unless its Type is zero.
type Entry struct {
	Type       GUID
	GUID       GUID
	FirstLBA   uint64
	LastLBA    uint64
	Attributes uint64
	Name       [NameUnits]uint16
}

// A GUID is a UUID whose first three fields are little-endian.
type GUID [16]byte

// GUIDOf is the inverse of [GUID.UUID].
func GUIDOf(id uuid.UUID) GUID { return GUID(GUID(id).UUID()) }

// UUID returns g in the order in which it is printed.
func (g GUID) UUID() uuid.UUID {
	slices.Reverse(g[0:4])
	slices.Reverse(g[4:6])
	slices.Reverse(g[6:8])
	return uuid.UUID(g)
}
