package partition

import (
	"math"

	"github.com/diskfs/go-diskfs/partition/mbr"
)

// The master boot record, whatever the size of the sector that it starts:
//
//	0 boot code | 440 signature | 446 four entries | 510 55 AA
const (
	mbrSize            = 512
	bootCodeSize       = 440
	mbrSignatureOffset = bootCodeSize
	mbrEntries         = 4
	mbrMaxSectors      = 1 << 32
	maxMBRNumber       = 255 // the last that Linux gives a device, and a PARTUUID has digits for
)

// The types of entry that announce a further table.
const (
	mbrExtended      = 0x05
	mbrExtendedLBA   = 0x0f
	mbrExtendedLinux = 0x85
	mbrProtective    = 0xee // covers a GPT
)

// isExtended reports whether an entry of this type points to a further record.
func isExtended(kind byte) bool {
	return kind == mbrExtended || kind == mbrExtendedLBA || kind == mbrExtendedLinux
}

// The geometry that a BIOS and fdisk assume for CHS addresses.
const (
	cylinders       = 1024
	heads           = 255
	sectorsPerTrack = 63
	chsSectors      = cylinders * heads * sectorsPerTrack
)

// chs returns the three bytes of a CHS address, or those of the last one for a
// sector that has none. The cylinder's two high bits share the sector's byte.
func chs(lba int64) (head, sector, cylinder byte) {
	lba = min(lba, chsSectors-1)
	track := lba / sectorsPerTrack
	c := track / heads
	return byte(track % heads), byte(lba%sectorsPerTrack+1) | byte(c>>8)<<6, byte(c)
}

// newMBREntry returns an entry for count sectors from first, with the CHS
// addresses that go-diskfs leaves to its caller.
func newMBREntry(kind byte, first, count int64) mbr.Partition {
	e := mbr.Partition{Type: mbr.Type(kind), Start: uint32(first), Size: uint32(count)}
	e.StartHead, e.StartSector, e.StartCylinder = chs(first)
	e.EndHead, e.EndSector, e.EndCylinder = chs(first + count - 1)
	return e
}

// newProtectiveEntry covers a GPT disk. UEFI asks for all ones in a field
// that is too narrow.
func newProtectiveEntry(diskSectors int64) mbr.Partition {
	e := newMBREntry(mbrProtective, 1, min(diskSectors-1, math.MaxUint32))
	if diskSectors > chsSectors {
		e.EndHead = 0xff
	}
	return e
}

// decodeMBREntries returns the entries in use of a master or extended boot
// record. It is not ok if the closing mark or a status byte is wrong.
func decodeMBREntries(record []byte) (used []*mbr.Partition, ok bool) {
	table, err := mbr.Read(newMemFile(record), mbrSize, mbrSize)
	if err != nil {
		return nil, false
	}
	for _, e := range table.Partitions {
		if e.Size != 0 { // as in Linux, the type does not decide
			used = append(used, e)
		}
	}
	return used, true
}
