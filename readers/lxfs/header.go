package lxfs

import (
	"fmt"
	"math"
	"sync"

	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/ondisk/lxfs"
	"github.com/fsconv/fsconv/internal/scan"
)

// A volume is an open file system, all of whose blocks lie on its device.
type volume struct {
	lxfs.Header
	device     *scan.Device
	freeBlocks func() (int64, error) // reads the whole table, once
}

func probe(device *scan.Device) bool {
	_, err := identify(device)
	return err == nil
}

func open(device *scan.Device) (scan.Volume, error) {
	h, err := identify(device)
	switch {
	case err != nil:
		return nil, err
	case h.Layout == lxfs.V1 && h.Version != lxfs.Version:
		return nil, fault.Unsupported("the volume is LXFS version %d; fsconv reads version %d", h.Version, lxfs.Version)
	case h.Offset(h.Blocks) > device.Size():
		return nil, fault.Damaged("the volume has %d blocks of %d bytes, but only %d of its %d bytes are there (is the image cut short?)",
			h.Blocks, h.BlockSize(), device.Size(), h.Offset(h.Blocks))
	}
	v := &volume{Header: h, device: device}
	v.freeBlocks = sync.OnceValues(v.countFree)
	return v, nil
}

// evidence is what speaks for a layout, the weakest in the lowest bit. A sound
// volume has all of it. One that lacks some is still recognised, so that its
// user hears what is wrong with it.
type evidence uint8

const (
	versionKnown evidence = 1 << iota
	fitsDevice
	rootInData
	tableMarked // the entry of block 0 has the layout's value

	enough = rootInData
)

// identify reads the header in the layout that has the most evidence.
func identify(device *scan.Device) (lxfs.Header, error) {
	var header lxfs.Header
	sector, err := device.Bytes(0, lxfs.HeaderSize)
	if err != nil {
		return header, err
	}
	if !lxfs.HasMagic(sector) {
		return header, fault.Damaged("the first sector does not have the magic %q", lxfs.Magic)
	}
	var most evidence
	for _, layout := range []lxfs.Layout{lxfs.V1, lxfs.Draft} {
		h := lxfs.DecodeHeader(sector, layout)
		if e := weigh(device, h); e > most {
			header, most = h, e
		}
	}
	if most < enough {
		return header, fault.Damaged("the first sector gives a consistent geometry in neither LXFS layout: %s; %s",
			flaw(lxfs.DecodeHeader(sector, lxfs.Draft)), flaw(lxfs.DecodeHeader(sector, lxfs.V1)))
	}
	return header, nil
}

// flaw names the field that keeps a header from having enough evidence.
func flaw(h lxfs.Header) string {
	if !hasData(h) {
		return fmt.Sprintf("as %s, its size is %d blocks of %d bytes, which no volume has", h.Layout, h.Blocks, h.BlockSize())
	}
	return fmt.Sprintf("as %s, its root is block %d, outside the data area of blocks %d-%d", h.Layout, h.Root, h.DataStart(), h.Blocks-1)
}

// hasData reports whether the size can be addressed, and leaves a data area.
func hasData(h lxfs.Header) bool {
	return h.Blocks <= uint64(math.MaxInt64/h.BlockSize()) && h.Blocks > h.DataStart()
}

func weigh(device *scan.Device, h lxfs.Header) (e evidence) {
	if !hasData(h) {
		return 0
	}
	if h.Layout == lxfs.Draft || h.Version == lxfs.Version {
		e |= versionKnown
	}
	if h.Offset(h.Blocks) <= device.Size() {
		e |= fitsDevice
	}
	if h.IsData(h.Root) {
		e |= rootInData
	}
	var link [lxfs.LinkSize]byte
	if device.Fill(link[:], h.LinkOffset(0)) == nil && lxfs.DecodeLink(link[:]) == h.Layout.HeaderLink() {
		e |= tableMarked
	}
	return e
}
