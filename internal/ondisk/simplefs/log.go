package simplefs

// A LogHeader is the log's first block. A count above 0 is a transaction that is
// committed but not yet installed: log block i + 1 belongs at Homes[i].
type LogHeader struct {
	Count int32
	Homes []uint32
}

// LogCapacity returns how many blocks a transaction can have.
func (s *Superblock) LogCapacity() int64 { return min(s.LogBlocks-1, s.BlockSize/4-1) }

// CopyOffset returns the byte at which a transaction's i-th copy starts.
func (s *Superblock) CopyOffset(i int) int64 { return s.Offset(s.LogStart + 1 + int64(i)) }

// Encode writes the record.
func (h LogHeader) Encode(b []byte) {
	le.PutUint32(b, uint32(h.Count))
	for i, home := range h.Homes {
		le.PutUint32(b[4+4*i:], home)
	}
}

// DecodeLogHeader reads the record, with as many of its homes as the block holds.
func DecodeLogHeader(block []byte) LogHeader {
	h := LogHeader{Count: int32(le.Uint32(block))}
	for i := range min(int(h.Count), len(block)/4-1) {
		h.Homes = append(h.Homes, le.Uint32(block[4+4*i:]))
	}
	return h
}
