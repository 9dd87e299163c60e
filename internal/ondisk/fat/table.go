package fat

// A Cluster is the number of a cluster, or a mark in the table. Marks have
// FAT32's values in every type.
type Cluster uint32

// Values of an entry in the table.
const (
	Free         Cluster = 0
	FirstCluster Cluster = 2
	Bad          Cluster = 0x0FFFFFF7
	End          Cluster = 0x0FFFFFFF // the usual one of eight: see IsEnd
)

// IsEnd reports whether c ends a chain.
func (c Cluster) IsEnd() bool { return c > Bad }

// MediaEntry returns entry 0 of the table. Entry 1 of a clean volume is End.
func MediaEntry(media uint8) Cluster { return End&^0xFF | Cluster(media) }

// mask returns the bits of an entry that count.
func (t Type) mask() Cluster { return Cluster(uint64(1)<<t-1) & End }

// CleanBit returns the bit of entry 1 that a driver clears while the volume is
// mounted. FAT12 has none.
func (t Type) CleanBit() Cluster {
	if t == FAT12 {
		return 0
	}
	return t.mask()>>1 + 1
}

// TableBytes returns the bytes that so many entries take.
func (t Type) TableBytes(entries int64) int64 { return (entries*int64(t) + 7) / 8 }

// EntryOffset returns the first byte in the table of a cluster's entry.
func (t Type) EntryOffset(c Cluster) int64 { return int64(c) * int64(t) / 8 }

// Get returns entry i of a table, or of a part that starts at an even entry.
func (t Type) Get(table []byte, i Cluster) Cluster {
	var c Cluster
	switch b := table[t.EntryOffset(i):]; {
	case t == FAT32:
		c = Cluster(le.Uint32(b))
	case t == FAT12 && i%2 == 1:
		c = Cluster(le.Uint16(b) >> 4)
	default:
		c = Cluster(le.Uint16(b))
	}
	mask := t.mask()
	if c &= mask; c >= Bad&mask {
		c |= End &^ mask
	}
	return c
}

// Put sets what Get returns, and keeps the bits round it.
func (t Type) Put(table []byte, i, value Cluster) {
	mask := t.mask()
	value &= mask
	if t == FAT12 && i%2 == 1 {
		mask, value = mask<<4, value<<4
	}
	if b := table[t.EntryOffset(i):]; t == FAT32 {
		le.PutUint32(b, le.Uint32(b)&^uint32(mask)|uint32(value))
	} else {
		le.PutUint16(b, le.Uint16(b)&^uint16(mask)|uint16(value))
	}
}
