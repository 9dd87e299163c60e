package lxfs

import (
	"bytes"

	"github.com/fsconv/fsconv/internal/ondisk/lxfs"
)

const (
	pageLinks  = 2 << 10  // 16 KiB
	cachePages = 256      // 4 MiB in all
	sweepLinks = 32 << 10 // 256 KiB
)

// A table reads the allocation table through a cache of fixed size, in which
// each page has one possible place. Chains mostly run forwards, so that is enough.
type table struct {
	*volume
	cache [cachePages]struct {
		first uint64
		links []byte
	}
}

// link returns the entry of a block of the volume.
func (t *table) link(block uint64) (lxfs.Link, error) {
	page, first := &t.cache[block/pageLinks%cachePages], block-block%pageLinks
	if page.links == nil || page.first != first {
		if page.links == nil {
			page.links = make([]byte, pageLinks*lxfs.LinkSize)
		}
		if _, err := t.readLinks(page.links, first); err != nil {
			page.links = nil
			return 0, err
		}
		page.first = first
	}
	return lxfs.DecodeLink(page.links[(block-first)*lxfs.LinkSize:]), nil
}

// readLinks returns as many entries, from that of first on, as there are and
// buffer has room for.
func (v *volume) readLinks(buffer []byte, first uint64) ([]byte, error) {
	links := buffer[:min(uint64(len(buffer)), (v.Blocks-first)*lxfs.LinkSize)]
	return links, v.device.Fill(links, v.LinkOffset(first))
}

// sweep visits, ascending, the blocks of the data area that are not free. It
// stops as soon as interrupted returns an error.
func (v *volume) sweep(interrupted func() error, visit func(block uint64, link lxfs.Link)) error {
	size := min(sweepLinks, v.Blocks) * lxfs.LinkSize
	buffer, allFree := make([]byte, size), make([]byte, size)
	for first := v.DataStart(); first < v.Blocks; first += sweepLinks {
		if err := interrupted(); err != nil {
			return err
		}
		if v.device.IsHole(v.LinkOffset(first), int64(size)) {
			continue
		}
		links, err := v.readLinks(buffer, first)
		if err != nil {
			return err
		}
		if bytes.HasPrefix(allFree, links) {
			continue
		}
		for block := first; len(links) > 0; block, links = block+1, links[lxfs.LinkSize:] {
			if link := lxfs.DecodeLink(links); link != lxfs.LinkFree {
				visit(block, link)
			}
		}
	}
	return nil
}

func (v *volume) countFree() (int64, error) {
	free := int64(v.Blocks - v.DataStart())
	err := v.sweep(func() error { return nil }, func(uint64, lxfs.Link) { free-- })
	return free, err
}
