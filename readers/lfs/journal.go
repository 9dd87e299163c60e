package lfs

import (
	"fmt"
	"slices"

	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/ondisk/lfs"
	"github.com/fsconv/fsconv/internal/scan"
)

// replay applies the committed transactions in memory, and then reads the
// superblock again, since it may be among their blocks.
func (v *volume) replay() error {
	header, err := v.journalHeader()
	if err != nil {
		return err
	}
	overlay := scan.NewOverlay(v.device, int64(v.BlockSize))
	position := int64(header.Head)
	end := position + v.RingBlocks() // once round
	for sequence := header.Sequence; ; sequence++ {
		d, committed, err := v.transaction(position, end, sequence)
		if err != nil {
			return err
		}
		if !committed {
			break
		}
		for i, home := range d.Homes {
			if err := v.checkHome(home); err != nil {
				return fmt.Errorf("block %d: journal transaction %d: %w", v.RingBlock(position), sequence, err)
			}
			overlay.Redirect(int64(home), v.Offset(v.RingBlock(position+1+int64(i))))
		}
		position += int64(len(d.Homes)) + 2
		v.transactions++
	}

	v.device = overlay.Device()
	if v.Superblock, err = readSuperblock(v.device, int64(v.BlockSize)); err != nil {
		return fmt.Errorf("after the journal is replayed: %w", err)
	}
	return v.validate()
}

// journalHeader returns a header from which recovery can start.
func (v *volume) journalHeader() (lfs.JournalHeader, error) {
	b, err := v.device.Bytes(v.Offset(int64(v.Journal)), int64(v.BlockSize))
	if err != nil {
		return lfs.JournalHeader{}, err
	}
	h := lfs.DecodeJournalHeader(b)
	switch {
	case v.JournalBlocks < lfs.MinJournalBlocks || v.JournalBlocks > lfs.MaxJournalBlocks:
		return h, fault.Unsupported("the journal has %d blocks; fsconv replays those of %d to %d",
			v.JournalBlocks, lfs.MinJournalBlocks, lfs.MaxJournalBlocks)
	case h.Tag != lfs.HeaderTag && slices.Max(b) != 0:
		return h, fault.Unsupported("the journal's header is neither zero nor %q: it was written by something else (recover the volume with that)",
			lfs.HeaderTag[:])
	case int64(h.Head) >= v.RingBlocks():
		return h, fault.Damaged("the journal's head is at position %d, but its ring has %d", h.Head, v.RingBlocks())
	}
	return h, nil
}

// transaction reports whether the ring has a whole transaction of this sequence
// from position on, and before end.
func (v *volume) transaction(position, end int64, sequence uint64) (d lfs.Descriptor, committed bool, err error) {
	block := make([]byte, v.BlockSize)
	read := func(position int64) error { return v.device.Fill(block, v.Offset(v.RingBlock(position))) }
	if err := read(position); err != nil {
		return d, false, err
	}
	d, ok := lfs.DecodeDescriptor(block)
	commit := position + 1 + int64(len(d.Homes))
	if !ok || d.Sequence != sequence || commit >= end {
		return d, false, nil
	}
	var sum lfs.Checksum
	for ; position < commit; position++ {
		sum = sum.Add(block)
		if err := read(position + 1); err != nil {
			return d, false, err
		}
	}
	return d, lfs.DecodeCommit(block) == lfs.Commit{Tag: lfs.CommitTag, Checksum: sum, Sequence: sequence}, nil
}

func (v *volume) checkHome(home uint64) error {
	switch {
	case home >= v.Blocks:
		return fault.Damaged("home block %d is past the volume's %d blocks", home, v.Blocks)
	case home >= v.Journal && home < v.Journal+uint64(v.JournalBlocks):
		return fault.Damaged("home block %d is inside the journal", home)
	}
	return nil
}

// replayed returns "1 transaction" or "2 transactions".
func (v *volume) replayed() string {
	if v.transactions == 1 {
		return "1 transaction"
	}
	return fmt.Sprintf("%d transactions", v.transactions)
}
