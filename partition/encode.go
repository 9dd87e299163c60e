package partition

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/diskfs/go-diskfs/partition/gpt"
	"github.com/diskfs/go-diskfs/partition/mbr"
)

// gptEntries is the length of the entry arrays that we write.
const gptEntries = 128

// Encode returns all the bytes of the table, in offset order. The same table
// always gives the same bytes. The rest of each sector must be zero.
func (t *Table) Encode() ([]Chunk, error) {
	if err := t.validate(); err != nil {
		return nil, err
	}
	switch t.Scheme {
	case GPT:
		return t.encodeGPT()
	case MBR:
		return t.encodeMBR()
	default:
		return nil, nil
	}
}

func (t *Table) encodeMBR() ([]Chunk, error) {
	var entries [mbrEntries]mbr.Partition
	for _, p := range t.Partitions {
		entry := newMBREntry(p.Type.MBR, p.Offset/t.sector(), p.Size/t.sector())
		entry.Bootable = p.Bootable
		entries[p.Number-1] = entry
	}
	return encodeBootRecord(t.BootCode, t.Signature, entries)
}

// encodeBootRecord returns the first 512 bytes of a disk. go-diskfs writes the
// entries and the closing mark, and nothing before them.
func encodeBootRecord(code []byte, signature uint32, entries [mbrEntries]mbr.Partition) ([]Chunk, error) {
	var table mbr.Table
	for i := range entries {
		table.Partitions = append(table.Partitions, &entries[i])
	}
	file := newMemFile(nil)
	if err := table.Write(file, mbrSize); err != nil {
		return nil, fmt.Errorf("encode the MBR: %w", err)
	}
	record := make([]byte, mbrSize)
	copy(record, code)
	binary.LittleEndian.PutUint32(record[mbrSignatureOffset:], signature)
	for _, c := range file.written {
		copy(record[c.Offset:], c.Data)
	}
	return []Chunk{{0, record}}, nil
}

func (t *Table) encodeGPT() ([]Chunk, error) {
	// The protective MBR is ours: that of go-diskfs has no CHS addresses, and
	// its size wraps round above 2^32 sectors.
	chunks, err := encodeBootRecord(t.BootCode, 0, [mbrEntries]mbr.Partition{newProtectiveEntry(t.Size / t.sector())})
	if err != nil {
		return nil, err
	}
	table := gpt.Table{LogicalSectorSize: t.SectorSize, PhysicalSectorSize: t.SectorSize, GUID: t.GUID.String()}
	for _, p := range t.Partitions {
		if p.Bootable {
			p.Flags |= legacyBoot
		}
		table.Partitions = append(table.Partitions, &gpt.Partition{
			Index:      p.Number,
			Start:      uint64(p.Offset / t.sector()),
			End:        uint64(p.end()/t.sector() - 1),
			Type:       gpt.Type(p.Type.GUID.String()),
			Name:       p.Name,
			GUID:       p.GUID.String(),
			Attributes: uint64(p.Flags),
		})
	}
	file := newMemFile(nil)
	if err := table.Write(file, t.Size); err != nil {
		return nil, fmt.Errorf("encode the GPT: %w", err)
	}
	chunks = append(chunks, file.written...)
	slices.SortFunc(chunks, func(a, b Chunk) int { return cmp.Compare(a.Offset, b.Offset) })
	return chunks, nil
}
