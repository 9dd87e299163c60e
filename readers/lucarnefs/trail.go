package lucarnefs

import "sort"

// maxRuns bounds the memory of one file, however scattered its blocks are.
const maxRuns = 1024

// A place is a link of a ring: the how-manyth it is, and its block.
type place struct {
	index int64
	block address
}

// A run is links that lie in a row.
type run struct {
	place
	count int64
}

// A trail remembers the way along a ring. Of a ring in many pieces it keeps only
// some, evenly spread, from which a reader finds the others again.
type trail struct {
	runs   []run
	latest place // where the last read ended, and the next is likely to start
}

// add notes a link of a ring that has this many. The link before it must have
// been added at some time.
func (t *trail) add(p place, links int64) {
	t.latest = p
	if len(t.runs) > 0 {
		last := &t.runs[len(t.runs)-1]
		if p == (place{last.index + last.count, last.block + address(last.count)}) {
			last.count++
			return
		}
		if p.index < last.index+max(last.count, links/maxRuns+1) {
			return
		}
	}
	t.runs = append(t.runs, run{p, 1})
}

// nearest returns the index-th link, or else the closest one known before it.
func (t *trail) nearest(index int64) (p place, ok bool) {
	if len(t.runs) == 0 {
		return place{}, false
	}
	r := t.runs[sort.Search(len(t.runs), func(i int) bool { return t.runs[i].index > index })-1]
	step := min(index-r.index, r.count-1)
	p = place{r.index + step, r.block + address(step)}
	if p.index < t.latest.index && t.latest.index <= index {
		p = t.latest
	}
	return p, true
}
