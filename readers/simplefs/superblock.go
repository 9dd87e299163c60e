package simplefs

import (
	"cmp"
	"encoding/binary"
	"fmt"

	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/ondisk/simplefs"
	"github.com/fsconv/fsconv/internal/scan"
)

// A volume is a consistent geometry, and a device that holds all of it.
type volume struct {
	simplefs.Superblock
	device *scan.Device // with the log applied
	logged int          // blocks in the committed transaction
}

func magic(v *simplefs.Variant) scan.Magic {
	return scan.Magic32(v.Name, v.Offset(simplefs.SuperblockBlock), binary.LittleEndian, v.Magic)
}

func probe(device *scan.Device) bool {
	_, err := findSuperblock(device)
	return err == nil
}

func open(device *scan.Device) (scan.Volume, error) {
	v := &volume{device: device}
	if err := v.readSuperblock(); err != nil {
		return nil, err
	}
	if err := v.replayLog(); err != nil {
		return nil, err
	}
	if v.logged > 0 {
		if err := v.readSuperblock(); err != nil {
			return nil, fmt.Errorf("with the log applied: %w", err)
		}
	}
	return v, nil
}

func (v *volume) readSuperblock() (err error) {
	if v.Superblock, err = findSuperblock(v.device); err != nil {
		return err
	}
	if size := v.Offset(v.Blocks); size > v.device.Size() {
		return fault.Damaged("the %s volume has %d bytes, but only %d are there (is the image cut short?)", v.Name, size, v.device.Size())
	}
	return nil
}

// findSuperblock tries the lower offset first: where simple-fs has its
// superblock, xv6 has its log, which can hold a copy of any file's data.
func findSuperblock(device *scan.Device) (simplefs.Superblock, error) {
	var b [simplefs.SuperblockSize]byte
	var flaw error
	for _, variant := range []*simplefs.Variant{simplefs.XV6, simplefs.SimpleFS} {
		if err := device.Fill(b[:], variant.Offset(simplefs.SuperblockBlock)); err != nil {
			return simplefs.Superblock{}, cmp.Or(flaw, err)
		}
		if s, ok := variant.DecodeSuperblock(b[:]); ok {
			err := s.CheckGeometry()
			if err == nil {
				return s, nil
			}
			flaw = cmp.Or(flaw, fault.Damaged("%w", err))
		}
	}
	return simplefs.Superblock{}, cmp.Or(flaw, fault.Damaged("no simplefs or xv6 superblock has its magic"))
}

// inodeEnd returns the first number after the inodes that an entry can name.
func (v *volume) inodeEnd() int64 { return min(v.Inodes, simplefs.MaxInodes) }
