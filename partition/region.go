package partition

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fsconv/fsconv/internal/ondisk/gpt"
	"github.com/fsconv/fsconv/internal/units"
)

// A region is a part of the disk that has one owner.
type region struct {
	owner      string
	start, end int64 // end is the first byte after it
}

func (r region) String() string {
	return fmt.Sprintf("%s (%s to %s)", r.owner, units.Exact(r.start), units.Exact(r.end))
}

func (p Partition) region() region { return region{p.title(), p.Offset, p.end()} }

// margins returns how many bytes the table that Encode writes takes at the
// start and at the end of the disk.
func (t *Table) margins() (head, tail int64) {
	switch t.Scheme {
	case GPT:
		oneCopy := t.sector() + gptEntries*gpt.EntrySize
		return t.sector() + oneCopy, oneCopy
	case MBR:
		return t.sector(), 0
	default:
		return 0, 0
	}
}

// records returns the regions that Encode writes to.
func (t *Table) records() []region {
	head, tail := t.margins()
	return t.recordsAround(head, t.Size-tail)
}

// recordsAround returns the regions of a table that leaves the bytes from
// start to end for partitions.
func (t *Table) recordsAround(start, end int64) []region {
	mbr := region{"the MBR", 0, t.sector()}
	switch t.Scheme {
	case GPT:
		return []region{mbr, {"the primary GPT", mbr.end, start}, {"the backup GPT", end, t.Size}}
	case MBR:
		return []region{mbr}
	default:
		return nil
	}
}

// conflicts describes the partitions that leave the disk, and all overlaps
// among the partitions and the reserved regions.
func (t *Table) conflicts(reserved []region) (found []string) {
	regions := slices.Clone(reserved)
	for _, p := range t.Partitions {
		if p.end() > t.Size {
			found = append(found, fmt.Sprintf("%v runs past the end of the disk, at %s", p.region(), units.Exact(t.Size)))
		}
		regions = append(regions, p.region())
	}
	return append(found, overlaps(regions)...)
}

// overlaps describes each region that starts inside another. It reorders its
// argument.
func overlaps(regions []region) (found []string) {
	slices.SortStableFunc(regions, func(a, b region) int { return cmp.Compare(a.start, b.start) })
	var farthest region
	for _, r := range regions {
		if r.start >= r.end {
			continue
		}
		if r.start < farthest.end {
			found = append(found, fmt.Sprintf("%v overlaps %v", r, farthest))
		}
		if r.end > farthest.end {
			farthest = r
		}
	}
	return found
}
