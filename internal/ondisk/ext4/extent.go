package ext4

// A node of an extent tree is an [ExtentHeader] and then records, ascending by
// index: [Extent] in a leaf, [ExtentIndex] above. The root is an inode's Map.
// Any other node is a block, with a checksum after the room for its records.
const (
	// ExtentSize is the bytes of each of the three records.
	ExtentSize = 12
	// ExtentMagic marks a header.
	ExtentMagic = 0xF30A
	// MaxExtentDepth is the depth of the deepest root.
	MaxExtentDepth = 5
	// MaxExtentBlocks is the longest extent. An unwritten one is a block shorter.
	MaxExtentBlocks = 1 << 15
	// MaxFileBlocks is how many blocks of a file extents can map.
	MaxFileBlocks = 1<<32 - 1
)

// ExtentCapacity returns how many records fit a node of this many bytes.
func ExtentCapacity(size int) int { return size/ExtentSize - 1 }

// An ExtentHeader starts a node.
type ExtentHeader struct {
	Entries, Capacity uint16
	Depth             uint16 // 0 in a leaf
}

func (h *ExtentHeader) copy(f fields, magic *uint16) {
	field(f, 0, 2, magic)
	field(f, 2, 2, &h.Entries)
	field(f, 4, 2, &h.Capacity)
	field(f, 6, 2, &h.Depth)
}

// Encode writes the record.
func (h ExtentHeader) Encode(b []byte) {
	magic := uint16(ExtentMagic)
	h.copy(fields{b[:ExtentSize], true}, &magic)
}

// DecodeExtentHeader reads the record, and reports whether it has the magic number.
func DecodeExtentHeader(b []byte) (h ExtentHeader, ok bool) {
	var magic uint16
	h.copy(fields{b: b[:ExtentSize]}, &magic)
	return h, magic == ExtentMagic
}

// An ExtentIndex leads to the node that maps a file's blocks from Index on.
type ExtentIndex struct{ Index, Block int64 }

func (x *ExtentIndex) copy(f fields) {
	field(f, 0, 4, &x.Index)
	field(f, 4, 6, &x.Block)
}

// Encode writes the record.
func (x ExtentIndex) Encode(b []byte) { x.copy(fields{b[:ExtentSize], true}) }

// DecodeExtentIndex reads the record.
func DecodeExtentIndex(b []byte) (x ExtentIndex) {
	x.copy(fields{b: b[:ExtentSize]})
	return x
}

// An Extent maps Count blocks of a file, from Index on, to the volume's from Block on.
type Extent struct {
	Index, Block, Count int64
	Unwritten           bool // allocated, but reads as zeros
}

func (e *Extent) copy(f fields) {
	field(f, 0, 4, &e.Index)
	field(f, 4, 2, &e.Count)
	split(f, 8, 4, 6, 2, &e.Block)
}

// Encode writes the record.
func (e Extent) Encode(b []byte) {
	if e.Unwritten {
		e.Count += MaxExtentBlocks
	}
	e.copy(fields{b[:ExtentSize], true})
}

// DecodeExtent reads the record.
func DecodeExtent(b []byte) (e Extent) {
	if e.copy(fields{b: b[:ExtentSize]}); e.Count > MaxExtentBlocks {
		e.Count, e.Unwritten = e.Count-MaxExtentBlocks, true
	}
	return e
}
