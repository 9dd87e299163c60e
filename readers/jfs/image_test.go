package jfs

import "encoding/binary"

// An image is a volume laid out by hand from the specification's numbers, with
// 8 inodes and 24 blocks.
type image []byte

func inodeAt(id int) int    { return 32 + 64*(id-1) }
func blockAt(id int) int    { return 32 + 64*8 + 4096*(id-1) }
func pointer(id, i int) int { return inodeAt(id) + 8 + 4*i }

// put writes 32-bit numbers.
func (m image) put(offset int, values ...uint32) {
	for i, v := range values {
		binary.BigEndian.PutUint32(m[offset+4*i:], v)
	}
}

func entry(inode, kind byte, name string) string {
	return string([]byte{0, 0, 0, inode, kind, byte(len(name))}) + name
}

// directory fills a block with entries.
func (m image) directory(block int, entries string) {
	binary.BigEndian.PutUint16(m[blockAt(block):], uint16(4094-len(entries)))
	copy(m[blockAt(block)+2:], entries)
}

var dots = entry(1, 1, ".") + entry(1, 1, "..")

// root gives the root these entries after its own.
func (m image) root(more string) {
	m.directory(1, dots+entry(4, 2, "long")+entry(2, 1, "d")+more)
}

// newImage returns a used volume: entries, blocks and free lists are out of
// order, and all that is unused is stale.
//
//	/      inode 1  block 1
//	/d     inode 2  blocks 2 and 20
//	/d/f   inode 3  block 3
//	/long  inode 4  blocks 4-15, and 16 through the pointers in 17
func newImage() image {
	m := make(image, blockAt(25)+100)
	for i := range m {
		m[i] = byte(i%251 + 1)
	}
	clear(m[inodeAt(1):inodeAt(5)])
	clear(m[blockAt(17):blockAt(18)])
	m.put(0, 0xAABBCCDD, 0x1000, 8, 24, 4, 6, 7, 24)
	m.put(inodeAt(1), 0x01000001, 4096, 1)
	m.put(inodeAt(2), 0x01000001, 8192, 2, 20)
	m.put(inodeAt(3), 0x02000002, 5, 3)
	m.put(inodeAt(4), 0x02000001, 12*4096+1, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 14, 17)
	m.put(blockAt(17), 16)
	m.root("")
	m.directory(2, entry(2, 1, ".")+entry(1, 1, ".."))
	m.directory(20, entry(3, 2, "f"))
	copy(m[blockAt(3):], "hello")
	for id, next := range map[int]uint32{7: 5, 5: 8, 8: 6, 6: 0} {
		m.put(inodeAt(id), next)
	}
	for id, next := range map[int]uint32{24: 18, 18: 22, 22: 19, 19: 21, 21: 23, 23: 0} {
		m.put(blockAt(id), next)
	}
	return m
}
