package lucarnefs

import (
	"github.com/fsconv/fsconv/internal/bitmap"
	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/ondisk/lucarnefs"
	"github.com/fsconv/fsconv/internal/scan"
	"github.com/fsconv/fsconv/tree"
)

// A walker is the state of one walk.
type walker struct {
	*volume
	scan  *scan.Scan
	cache cache

	claimed    bitmap.Set
	dataBlocks int64                // that the lengths of the files so far call for
	ancestors  map[int64]*scan.Path // the folders being read, by the last link of their content
	name       []byte               // space that each name takes over from the one before
}

// Walk implements [scan.Volume].
func (v *volume) Walk(s *scan.Scan) (*tree.Node, error) {
	if v.Slave && v.Root.IsNull() {
		return nil, fault.Unsupported("volume %s is a slave, which has no tree of its own (read its master)", v.ID)
	}
	w := &walker{volume: v, scan: s, cache: cache{volume: v}, ancestors: make(map[int64]*scan.Path)}
	w.claimed.Claim(lucarnefs.MasterBlock)
	if !v.CurrentOp.IsNull() {
		s.Warn(nil, lucarnefs.MasterBlock, "a change was cut short (BP_CURRENT_OP is set): the tree is whole, but some blocks may be on no ring")
	}
	if s.Checking {
		w.checkMaster()
	} else if v.Free.Block >= v.blocks {
		// No field gives the size, so this is the one cheap sign that the end is missing.
		w.target(nil, lucarnefs.MasterBlock, "BP_FREE", v.Free)
	}
	root := &tree.Node{Kind: tree.Dir}
	w.root(root)
	if s.Checking {
		w.checkFree()
		w.checkLeaks()
	}
	return root, s.Err()
}

func (w *walker) root(n *tree.Node) {
	at := scan.Root()
	block, ok := w.target(nil, lucarnefs.MasterBlock, "BP_ROOT", w.Root)
	if !ok {
		return
	}
	w.claimed.Claim(block)
	b, err := w.cache.read(block)
	if !w.ok(at, block, err) {
		return
	}
	e := entry{Entry: lucarnefs.DecodeEntry(b), block: block}
	if !e.Folder {
		w.scan.Damage(at, block, "the root is not a folder")
		return
	}
	if !e.Name.IsNull() {
		w.scan.Damage(at, block, "the root's BP_NAME is not null")
	}
	if next, ok := w.target(at, block, nextField, e.Next); ok && next != block {
		w.scan.Damage(at, block, "the root is not a ring of one: its next link is block %d", next)
	}
	w.fill(at, n, e)
}

// fill gives n the content of its entry.
func (w *walker) fill(at *scan.Path, n *tree.Node, e entry) {
	switch null := e.Content.IsNull(); {
	case e.Empty && !null:
		w.scan.Damage(at, e.block, "the EMPTY flag is set, but BP_CONTENT is not null")
	case !e.Empty && null:
		w.scan.Damage(at, e.block, "BP_CONTENT is null, but the EMPTY flag is not set")
	}
	if e.Content.IsNull() {
		if !e.Folder && e.Length > 0 {
			w.scan.Damage(at, e.block, "the file has %d bytes, but no data ring", e.Length)
		}
		return
	}
	switch last, ok := w.target(at, e.block, "BP_CONTENT", e.Content); {
	case !ok:
	case e.Folder:
		w.folder(at, n, e, last)
	default:
		w.file(at, n, e, last)
	}
}
