package lxfs

import (
	"slices"

	"github.com/fsconv/fsconv/internal/bitmap"
	"github.com/fsconv/fsconv/internal/scan"
	"github.com/fsconv/fsconv/tree"
)

// A Chain is the blocks of a directory, file or symlink, in their order.
type Chain []bitmap.Run

// Append returns c with a further block, as the built-in append does.
func (c Chain) Append(block int64) Chain {
	if last := len(c) - 1; last >= 0 && c[last].End() == block {
		c[last].Count++
		return c
	}
	return append(c, bitmap.Run{Start: block, Count: 1})
}

// Has reports whether a block is part of c.
func (c Chain) Has(block int64) bool {
	return slices.ContainsFunc(c, func(r bitmap.Run) bool { return r.Start <= block && block < r.End() })
}

// Blocks returns c's length.
func (c Chain) Blocks() (count int64) {
	for _, r := range c {
		count += r.Count
	}
	return count
}

// Content returns size bytes of a chain, after its first skip blocks. Those
// must be in its first run.
func (g Geometry) Content(device *scan.Device, c Chain, skip, size int64) *scan.Runs {
	runs, blockSize := scan.NewRuns(device, size), g.BlockSize()
	var offset int64
	for _, r := range c {
		length := (r.Count - skip) * blockSize
		runs.Add(offset, (r.Start+skip)*blockSize, length)
		offset, skip = offset+length, 0
	}
	return runs
}

// ChainLength returns how many blocks a new node takes.
func (g Geometry) ChainLength(n *tree.Node) uint64 {
	switch n.Kind {
	case tree.Dir:
		return g.DirBlocks(DirSize(n))
	case tree.Symlink:
		return 1
	default:
		return g.FileBlocks(n.Size)
	}
}
