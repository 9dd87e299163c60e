package examples_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"
)

var le = binary.LittleEndian

// A luxVolume reads an lxfs-v1 volume under the limits of lux's loader. It
// spells out every offset, so that it shares no mistake with our own reader.
type luxVolume struct {
	data      []byte
	blockSize uint64
}

// openAsLux opens the first active partition of an MBR disk.
func openAsLux(t *testing.T, disk []byte) luxVolume {
	t.Helper()
	if le.Uint16(disk[510:]) != 0xAA55 {
		t.Fatal("the disk has no MBR")
	}
	for slot := range 4 {
		entry := disk[446+16*slot:]
		if entry[0] != 0x80 {
			continue
		}
		data := disk[512*le.Uint32(entry[8:]):][:512*le.Uint32(entry[12:])]
		if entry[4] != 0xF3 || string(data[4:8]) != "LXFS" || data[25] != 1 {
			t.Fatalf("the active partition is not lxfs-v1: type %#x, first bytes % x", entry[4], data[:48])
		}
		sectorSize, sectors := uint64(512)<<(data[24]>>1&3), uint64(data[24]>>3&15)+1
		return luxVolume{data, sectorSize * sectors}
	}
	t.Fatal("no partition is active")
	return luxVolume{}
}

func (v luxVolume) block(n uint64) []byte { return v.data[n*v.blockSize:][:v.blockSize] }

// link returns the allocation table's entry for block n, in place.
func (v luxVolume) link(n uint64) []byte { return v.data[33*v.blockSize+8*n:][:8] }

func (v luxVolume) next(n uint64) uint64 { return le.Uint64(v.link(n)) }

// find returns the first block of a file in the root. Like the loader, it sees
// only the directory's first block and opens only entries of type 0.
func (v luxVolume) find(t *testing.T, name string) uint64 {
	t.Helper()
	entry := v.block(le.Uint64(v.data[16:]))[48:]
	for ; len(entry) > 64 && entry[0]&1 != 0; entry = entry[le.Uint16(entry[48:]):] {
		if bytes.HasPrefix(entry[64:], []byte(name+"\x00")) && entry[0]>>1&3 == 0 {
			return le.Uint64(entry[40:])
		}
	}
	t.Fatalf("the root directory's first block has no file %q", name)
	return 0
}

// read returns the content of a file in the root.
func (v luxVolume) read(t *testing.T, name string) []byte {
	t.Helper()
	block := v.find(t, name)
	size := le.Uint64(v.block(block))
	var content []byte
	for uint64(len(content)) < size {
		block = v.next(block)
		content = append(content, v.block(block)...)
	}
	if next := v.next(block); next != math.MaxUint64 {
		t.Errorf("%s: the chain goes on to %#x after the file's last block", name, next)
	}
	return content[:size]
}
