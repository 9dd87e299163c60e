package lucarnefs

import (
	"slices"

	"github.com/fsconv/fsconv/internal/ondisk/lucarnefs"
)

// checkMaster verifies the fields that reading does not depend on.
func (w *walker) checkMaster() {
	const block = lucarnefs.MasterBlock
	if w.Slave {
		w.scan.Damage(nil, block, "the SLAVE flag is set, but BP_ROOT is not null")
	}
	for i, id := range w.Slaves {
		switch {
		case id == 0:
		case id == w.ID:
			w.scan.Damage(nil, block, "volume %s lists itself as a slave", id)
		case slices.Contains(w.Slaves[:i], id):
			w.scan.Damage(nil, block, "the slave volume %s is listed twice", id)
		}
	}
	// What this pointer names is the business of whoever set it.
	if op := w.CurrentOp; op.Block != op.Duplicate {
		w.target(nil, block, "BP_CURRENT_OP", op)
	}
}

// checkFree claims the free ring. It comes after the tree, so that a block that
// both have does not cut a file short.
func (w *walker) checkFree() {
	if w.Free.IsNull() {
		return
	}
	if last, ok := w.target(nil, lucarnefs.MasterBlock, "BP_FREE", w.Free); ok {
		blocks := w.newWindow(w.blocks)
		defer blocks.release()
		w.follow(ring{nil, "the free ring", last, blocks}, func(int64, []byte) bool { return true })
	}
}

// checkLeaks reports the blocks that nothing claimed.
func (w *walker) checkLeaks() {
	for leaked := range w.claimed.Gaps(0, w.blocks) {
		if w.scan.Err() != nil {
			return
		}
		noun := "blocks"
		if leaked.Count == 1 {
			noun = "block"
		}
		w.scan.Leftover(nil, leaked.Start, "leaked %s %s: on no ring", noun, leaked)
	}
}
