package lucarnefs

import (
	"context"

	"github.com/fsconv/fsconv/internal/ondisk/lucarnefs"
	"github.com/fsconv/fsconv/internal/plan"
	"github.com/fsconv/fsconv/tree"
)

const rootBlock = lucarnefs.MasterBlock + 1

// A volume is a tree that has been laid out.
type volume struct {
	id     lucarnefs.VolumeID
	index  *plan.Index
	rings  []span // the content of each item of the index
	used   int64  // blocks before the free ring
	blocks int64
}

// A span is the first and the last link of a ring. The zero span has no links.
type span struct{ first, last int64 }

// spanOf returns the ring of count blocks in a row.
func spanOf(first, count int64) span {
	if count == 0 {
		return span{}
	}
	return span{first, first + count - 1}
}

// after returns the link that follows block, given where the ring goes on if
// that is not its last.
func (s span) after(block, onward int64) int64 {
	if block == s.last {
		return s.first
	}
	return onward
}

func planVolume(_ context.Context, r *plan.Request) (*plan.Plan, error) {
	v := &volume{id: volumeID(r), index: plan.NewIndex(r.Tree)}
	v.allocate()
	size, err := r.ChooseSize(plan.Sizing{
		Format: lucarnefs.Name,
		Unit:   lucarnefs.BlockSize,
		Most:   maxVolume,
		Fits:   v.fits,
	})
	if err != nil {
		return nil, err
	}
	v.blocks = size / lucarnefs.BlockSize
	free, _ := v.fits(size)
	// No range is Unused: a free block holds the pointer to the next.
	return &plan.Plan{Size: size, Free: free, Emit: v.emit}, nil
}

// allocate places the children of all folders, and then the data of all files.
func (v *volume) allocate() {
	v.rings, v.used = make([]span, len(v.index.Items)), rootBlock+1
	for i, item := range v.index.Items {
		first := v.used
		for _, e := range item.Entries() {
			v.rings[i] = span{first, v.used}
			v.used += 1 + nameBlocks(e.Name)
		}
	}
	for i, item := range v.index.Items {
		if item.Kind == tree.File {
			count := lucarnefs.DataBlocks(item.Size)
			v.rings[i] = spanOf(v.used, count)
			v.used += count
		}
	}
}

func nameBlocks(name string) int64 { return lucarnefs.DataBlocks(int64(len(name))) }

// fits implements [plan.Sizing].
func (v *volume) fits(size int64) (free int64, ok bool) {
	spare := size/lucarnefs.BlockSize - v.used
	return max(spare, 0) * lucarnefs.BlockSize, spare >= 0
}

// hold returns the pointer by which a ring is held.
func (v *volume) hold(ring span) lucarnefs.Pointer {
	if ring == (span{}) {
		return lucarnefs.Pointer{}
	}
	return v.id.Pointer(ring.last)
}
