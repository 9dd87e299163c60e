package ext4

import "math/bits"

// hash covers the name and the value. Only the signedness of h matters.
func (x Xattr) hash(h Hasher) (hash uint32) {
	for i := range len(x.Name) {
		hash = bits.RotateLeft32(hash, 5) ^ h.widen(x.Name[i])
	}
	for value := x.Value; value != ""; {
		var word [xattrAlign]byte
		value = value[copy(word[:], value):]
		hash = bits.RotateLeft32(hash, 16) ^ le.Uint32(word[:])
	}
	return hash
}

// HashMatches reports whether a decoded attribute that has no ValueInode agrees
// with its hash. Nothing records whether its writer's bytes were signed.
func (x Xattr) HashMatches() bool {
	return x.Hash == x.hash(Hasher{Unsigned: true}) || x.Hash == x.hash(Hasher{})
}

// SetXattrBlock gives the block of attributes with this number its checksum, if
// checksums are on.
func (c Checksums) SetXattrBlock(block []byte, number int64) {
	if c.On {
		le.PutUint32(block[xattrChecksumOffset:], c.xattrBlock(block, number))
	}
}

// VerifyXattrBlock checks what [Checksums.SetXattrBlock] wrote.
func (c Checksums) VerifyXattrBlock(block []byte, number int64) error {
	if !c.On {
		return nil
	}
	return compareSums("xattr block", le.Uint32(block[xattrChecksumOffset:]), c.xattrBlock(block, number))
}

// xattrBlock starts from the block's number, since no one inode owns the block.
func (c Checksums) xattrBlock(block []byte, number int64) uint32 {
	var head [8 + xattrChecksumOffset + 4]byte
	le.PutUint64(head[:], uint64(number))
	copy(head[8:], block[:xattrChecksumOffset])
	return CRC(CRC(c.Seed, head[:]), block[xattrChecksumOffset+4:])
}
