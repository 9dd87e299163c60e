package lucarnefs

import "slices"

// Constants of the master block.
const (
	MasterBlock = 0
	Magic       = "LuFS"
	Version     = 1
	MaxSlaves   = 64
)

const flagSlave = 1 << 0

// Master is the first block of a volume.
type Master struct {
	Version   uint8
	Slave     bool // the volume only lends blocks to another, and has no root
	ID        VolumeID
	Slaves    [MaxSlaves]VolumeID // 0 is an unused slot
	CurrentOp Pointer             // null, unless a change is under way
	Free      Pointer
	Root      Pointer
}

// IsSlave reports whether the volume has no tree of its own. One that has both
// the flag and a root is a damaged master.
func (m *Master) IsSlave() bool { return m.Slave && m.Root.IsNull() }

// Lists reports whether id is that of one of the volume's slaves.
func (m *Master) Lists(id VolumeID) bool {
	return id != 0 && id != m.ID && slices.Contains(m.Slaves[:], id)
}

// SlaveIDs returns the ids that the volume lists, each once.
func (m *Master) SlaveIDs() []VolumeID {
	var ids []VolumeID
	for _, id := range m.Slaves {
		if m.Lists(id) && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// HasMagic reports whether a block starts as a master block does.
func HasMagic(b []byte) bool { return string(b[:len(Magic)]) == Magic }

// DecodeMaster reads a master block.
func DecodeMaster(b []byte) Master {
	m := Master{
		Version:   b[4],
		Slave:     b[5]&flagSlave != 0,
		ID:        VolumeID(le.Uint16(b[6:])),
		CurrentOp: DecodePointer(b[464:]),
		Free:      DecodePointer(b[480:]),
		Root:      DecodePointer(b[496:]),
	}
	for i := range m.Slaves {
		m.Slaves[i] = VolumeID(le.Uint16(b[8+2*i:]))
	}
	return m
}

// Encode writes m, and leaves the reserved bytes alone.
func (m *Master) Encode(b []byte) {
	copy(b, Magic)
	b[4], b[5] = m.Version, 0
	if m.Slave {
		b[5] = flagSlave
	}
	le.PutUint16(b[6:], uint16(m.ID))
	for i, id := range m.Slaves {
		le.PutUint16(b[8+2*i:], uint16(id))
	}
	m.CurrentOp.Encode(b[464:])
	m.Free.Encode(b[480:])
	m.Root.Encode(b[496:])
}
