package lucarnefs

import (
	"github.com/fsconv/fsconv/internal/ondisk/lucarnefs"
	"github.com/fsconv/fsconv/internal/plan"
)

// volumeID returns the id of a requested volume. The volumes of a disk choose
// theirs in the manifest's order.
func volumeID(r *plan.Request) lucarnefs.VolumeID {
	taken := make(map[lucarnefs.VolumeID]bool)
	for _, earlier := range r.Disk.Volumes {
		if earlier.Request.PartGUID == r.PartGUID {
			break
		}
		if earlier.Format.Name == lucarnefs.Name {
			taken[lucarnefs.NewVolumeID(r.Disk.GUID, earlier.Request.PartGUID, taken)] = true
		}
	}
	return lucarnefs.NewVolumeID(r.Disk.GUID, r.PartGUID, taken)
}
