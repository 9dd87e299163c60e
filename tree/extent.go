package tree

import "iter"

// An Extent is a range of bytes.
type Extent struct{ Offset, Length int64 }

// End returns the offset of the first byte after e.
func (e Extent) End() int64 { return e.Offset + e.Length }

// Sparse is implemented by [Content] that may have holes.
type Sparse interface {
	// Extents returns the ranges that hold data, ascending and apart, without
	// reading any. The caller must not change them.
	Extents() []Extent
}

// Data yields the ranges of a file that are not holes, widened to multiples of
// blockSize and joined where they then touch. The last ends at or before Size.
func (n *Node) Data(blockSize int64) iter.Seq[Extent] {
	return func(yield func(Extent) bool) {
		sparse, ok := n.Content.(Sparse)
		if !ok {
			if n.Size > 0 {
				yield(Extent{0, n.Size})
			}
			return
		}
		var start, end int64
		for _, e := range sparse.Extents() {
			if e.Length == 0 || e.Offset >= n.Size {
				continue
			}
			if from := e.Offset - e.Offset%blockSize; from > end {
				if end > start && !yield(Extent{start, end - start}) {
					return
				}
				start = from
			}
			end = e.End() + min((blockSize-e.End()%blockSize)%blockSize, n.Size-e.End())
		}
		if end > start {
			yield(Extent{start, end - start})
		}
	}
}
