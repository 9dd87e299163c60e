package lfs

import (
	"iter"

	"github.com/fsconv/fsconv/internal/blockmap"
	"github.com/fsconv/fsconv/internal/inodes"
	"github.com/fsconv/fsconv/internal/ondisk/lfs"
	"github.com/fsconv/fsconv/internal/scan"
	"github.com/fsconv/fsconv/tree"
)

// entries yields the live entries in a directory's blocks.
func (w *walker) entries(at *scan.Path, runs []blockmap.Run) iter.Seq[inodes.Entry] {
	return func(yield func(inodes.Entry) bool) {
		for _, run := range runs {
			for block := run.Block; block < run.Block+run.Count; block++ {
				if w.scan.Err() != nil || !w.ok(at, w.device.Fill(w.block, w.Offset(block))) || !w.parse(at, block, yield) {
					return
				}
			}
		}
	}
}

// parse yields the entries of the block that was just read, as far as their
// lengths lead. It reports whether yield wants more.
func (w *walker) parse(at *scan.Path, block int64, yield func(inodes.Entry) bool) bool {
	for offset := 0; offset < len(w.block); {
		rest := w.block[offset:]
		if len(rest) < lfs.EntrySize {
			w.scan.Damage(at, block, "the last entry ends %d bytes before its block does", len(rest))
			break
		}
		e := lfs.DecodeEntry(rest)
		least := lfs.EntrySize
		if e.Inode != 0 {
			least += int(e.NameLength) // the NUL may be missing
		}
		if int(e.Length) < least || int(e.Length) > len(rest) {
			w.scan.Damage(at, block, "the entry at byte %d has the length %d, but needs %d and has room for %d", offset, e.Length, least, len(rest))
			break
		}
		if e.Inode != 0 && !yield(w.entry(at, block, e, string(rest[lfs.EntrySize:least]))) {
			return false
		}
		offset += int(e.Length)
	}
	return true
}

func (w *walker) entry(at *scan.Path, block int64, e lfs.Entry, name string) inodes.Entry {
	kind, known := e.Type.Kind()
	switch {
	case !w.scan.Checking: // reading goes by the inode's mode
	case !known:
		w.scan.Damage(at, block, "the entry %q has the unknown type %d", name, e.Type)
	case kind != tree.Dir && (name == "." || name == ".."):
		w.scan.Damage(at, block, "the entry %q has the type %s", name, kind)
	}
	return inodes.Entry{Name: name, Inode: int64(e.Inode), Block: block, Kind: kind, HasKind: known}
}
