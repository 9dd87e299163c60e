package squashfs

import "encoding/binary"

// A codec moves the fields of a record to or from bytes, so that a record
// lists its fields once for both directions.
type codec struct {
	data     []byte
	decoding bool
}

func encoder(dst []byte) codec { return codec{data: dst} }
func decoder(src []byte) codec { return codec{data: src, decoding: true} }

func u16[T ~uint16 | ~int16 | ~uint32 | ~uint64](c *codec, field *T) {
	if c.decoding {
		*field, c.data = T(binary.LittleEndian.Uint16(c.data)), c.data[2:]
	} else {
		c.data = binary.LittleEndian.AppendUint16(c.data, uint16(*field))
	}
}

func u32[T ~uint32 | ~uint64](c *codec, field *T) {
	if c.decoding {
		*field, c.data = T(binary.LittleEndian.Uint32(c.data)), c.data[4:]
	} else {
		c.data = binary.LittleEndian.AppendUint32(c.data, uint32(*field))
	}
}

func u64[T ~uint64](c *codec, field *T) {
	if c.decoding {
		*field, c.data = T(binary.LittleEndian.Uint64(c.data)), c.data[8:]
	} else {
		c.data = binary.LittleEndian.AppendUint64(c.data, uint64(*field))
	}
}

// lessOne moves a count that is stored less one, by way of u16 or u32.
func lessOne[T uint32 | uint64](c *codec, field *T, move func(*codec, *T)) {
	stored := *field - 1
	move(c, &stored)
	if c.decoding {
		*field = stored + 1
	}
}
