package lucarnefs

import (
	"fmt"

	"github.com/google/uuid"
)

// A VolumeID tells the volumes of a disk apart.
type VolumeID uint16

func (id VolumeID) String() string { return fmt.Sprintf("%04X", uint16(id)) }

// NewVolumeID derives an id from the leading digits of two GUIDs, and counts up
// from there, past 0 and the ids that are taken. Some id must be left.
func NewVolumeID(disk, partition uuid.UUID, taken map[VolumeID]bool) VolumeID {
	id := VolumeID(disk[0]>>4)<<12 | VolumeID(partition[0])<<4
	for id == 0 || taken[id] {
		id++
	}
	return id
}
