package lfs

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"

	"github.com/google/uuid"

	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/ondisk/lfs"
	"github.com/fsconv/fsconv/internal/scan"
)

// A volume is an open file system, all of whose blocks lie on its device.
type volume struct {
	lfs.Superblock
	device *scan.Device

	dirty        bool // before recovery
	transactions int  // that recovery applied
}

func probe(device *scan.Device) bool {
	_, err := findSuperblock(device)
	return err == nil
}

func open(device *scan.Device) (scan.Volume, error) {
	super, err := findSuperblock(device)
	if err != nil {
		return nil, err
	}
	v := &volume{Superblock: super, device: device, dirty: super.State == lfs.Dirty}
	if err := v.validate(); err != nil {
		return nil, err
	}
	if v.dirty {
		if err := v.replay(); err != nil {
			return nil, err
		}
	}
	return v, nil
}

// magics returns the place of the superblock for each block size.
func magics() (all []scan.Magic) {
	for size := int64(lfs.MinBlockSize); size <= lfs.MaxBlockSize; size *= 2 {
		all = append(all, scan.Magic32(lfs.Name, lfs.SuperblockBlock*size, binary.LittleEndian, lfs.Magic))
	}
	return all
}

// findSuperblock tries each block size, the smallest first, since a file's data
// can imitate the superblock of a larger one. If none is sound, it says what is
// wrong with the first that has the magic.
func findSuperblock(device *scan.Device) (lfs.Superblock, error) {
	var flaw error
	for size := int64(lfs.MinBlockSize); size <= lfs.MaxBlockSize; size *= 2 {
		super, err := readSuperblock(device, size)
		if err == nil {
			return super, nil
		}
		if super.Magic == lfs.Magic {
			flaw = cmp.Or(flaw, err)
		}
	}
	return lfs.Superblock{}, cmp.Or(flaw, fault.Damaged("there is no whole LFS superblock for any block size (is the image cut short?)"))
}

func readSuperblock(device *scan.Device, blockSize int64) (lfs.Superblock, error) {
	b, err := device.Bytes(lfs.SuperblockBlock*blockSize, lfs.SuperblockSize)
	if err != nil {
		return lfs.Superblock{}, err
	}
	super := lfs.DecodeSuperblock(b)
	switch {
	case super.Magic != lfs.Magic:
		return super, fault.Damaged("the superblock's magic is %#x, not %#x", super.Magic, lfs.Magic)
	case int64(super.BlockSize) != blockSize:
		return super, fault.Damaged("the superblock states a block size of %d, but lies at byte %d", super.BlockSize, blockSize)
	}
	if err := super.CheckGeometry(); err != nil {
		return super, fault.Damaged("%w", err)
	}
	return super, nil
}

// validate refuses a volume that is recognisably LFS, but cannot be read.
func (v *volume) validate() error {
	switch {
	case v.Version != lfs.Version:
		return fault.Unsupported("the volume is LFS version %d; fsconv reads version %d", v.Version, lfs.Version)
	case v.InodeSize != lfs.InodeSize:
		return fault.Damaged("the superblock states inodes of %d bytes; those of LFS have %d", v.InodeSize, lfs.InodeSize)
	case v.State != lfs.Clean && v.State != lfs.Dirty:
		return fault.Damaged("the volume's state is %d, neither %d (clean) nor %d (dirty)", v.State, lfs.Clean, lfs.Dirty)
	case v.Size() > v.device.Size():
		return fault.Damaged("the volume has %d blocks of %d bytes, but only %d of its %d bytes are there (is the image cut short?)",
			v.Blocks, v.BlockSize, v.device.Size(), v.Size())
	}
	return nil
}

// Info implements [scan.Volume].
func (v *volume) Info() (scan.Info, error) {
	boot, err := v.device.Bytes(0, v.Offset(lfs.SuperblockBlock))
	if err != nil {
		return scan.Info{}, err
	}
	state := "clean"
	if v.dirty {
		state = fmt.Sprintf("dirty, with %s to replay", v.replayed())
	}
	info := scan.Info{
		Format:     lfs.Name,
		Traits:     lfs.Traits,
		Size:       v.Size(),
		Free:       v.Offset(int64(min(v.FreeBlocks, v.Blocks))),
		BlockSize:  int64(v.BlockSize),
		Inodes:     int64(v.Inodes),
		FreeInodes: int64(min(v.FreeInodes, v.Inodes)),
		BootCode:   slices.Max(boot) != 0,
		Details: []scan.Detail{
			{Name: "blocks", Value: strconv.FormatUint(v.Blocks, 10)},
			{Name: "journal-blocks", Value: strconv.FormatUint(uint64(v.JournalBlocks), 10)},
			{Name: "state", Value: state},
		},
	}
	if v.UUID != uuid.Nil {
		info.UUID = v.UUID.String()
	}
	return info, nil
}
