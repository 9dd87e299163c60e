package lxfs

import (
	"slices"

	"github.com/fsconv/fsconv/internal/bitmap"
	"github.com/fsconv/fsconv/internal/ondisk/lxfs"
	"github.com/fsconv/fsconv/internal/scan"
)

// A chain is the blocks of a directory, file or symlink, in their order.
type chain []bitmap.Run

func (c chain) append(block int64) chain {
	if last := len(c) - 1; last >= 0 && c[last].End() == block {
		c[last].Count++
		return c
	}
	return append(c, bitmap.Run{Start: block, Count: 1})
}

func (c chain) has(block int64) bool {
	return slices.ContainsFunc(c, func(r bitmap.Run) bool { return r.Start <= block && block < r.End() })
}

func (c chain) blocks() (count int64) {
	for _, r := range c {
		count += r.Count
	}
	return count
}

// follow claims the chain that an entry names. It returns the blocks up to the
// first damage, and whether that is all of them. The next call overwrites them.
func (w *walker) follow(at *scan.Path, e entry) (c chain, whole bool) {
	w.runs = w.runs[:0]
	from, next := e.place, e.Block
	for w.scan.Err() == nil {
		block := int64(next)
		switch {
		case !w.IsData(next):
			w.scan.Damage(at, from, "points to block %d, outside the data area of blocks %d-%d", next, w.DataStart(), w.Blocks-1)
			return w.runs, false
		case w.claimed.Claim(block):
			w.runs = w.runs.append(block)
		case w.runs.has(block):
			w.scan.Damage(at, from, "the chain loops back to block %d", block)
			return w.runs, false
		default:
			w.scan.Damage(at, block, "the block also belongs to another chain")
			return w.runs, false
		}

		link, err := w.table.link(next)
		switch {
		case !w.ok(at, err):
		case link.IsNext():
			from, next = block, uint64(link)
			continue
		case link == lxfs.LinkEnd:
			return w.runs, true
		case link == lxfs.LinkFree:
			w.scan.Damage(at, block, "the block is in use, but the table marks it free")
		case w.isBad(link):
			w.scan.Damage(at, block, "the block is in use, but the table marks it bad")
		default:
			w.scan.Damage(at, block, "the block is in use, but the table has the reserved value %#x for it", uint64(link))
		}
		break
	}
	return w.runs, false
}

func (v *volume) isBad(link lxfs.Link) bool { return v.Layout == lxfs.V1 && link == lxfs.LinkBad }

// content returns size bytes of a chain, after its first skip blocks. Those
// must be in its first run.
func (v *volume) content(c chain, skip, size int64) *scan.Runs {
	runs, blockSize := scan.NewRuns(v.device, size), v.BlockSize()
	var offset int64
	for _, r := range c {
		length := (r.Count - skip) * blockSize
		runs.Add(offset, (r.Start+skip)*blockSize, length)
		offset, skip = offset+length, 0
	}
	return runs
}

// A cursor finds the blocks of ascending places in a chain.
type cursor struct {
	rest   chain
	passed int64 // blocks before rest
}

// block returns the chain's index-th block, which it must have.
func (c *cursor) block(index int64) int64 {
	for index >= c.passed+c.rest[0].Count {
		c.passed, c.rest = c.passed+c.rest[0].Count, c.rest[1:]
	}
	return c.rest[0].Start + index - c.passed
}
