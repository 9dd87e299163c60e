package fat

// Facts of the FSInfo sector.
const (
	InfoSize = 512
	Unknown  = 0xFFFFFFFF // in either field

	infoLead   = 0x41615252
	infoMiddle = 0x61417272
	infoTrail  = 0xAA550000
)

// Info is FAT32's FSInfo sector. Both fields are hints, and may be stale.
type Info struct {
	Free uint32  // clusters
	Next Cluster // where to start looking for a free one
}

// DecodeInfo reads InfoSize bytes, and reports whether their signatures are right.
func DecodeInfo(b []byte) (info Info, ok bool) {
	ok = le.Uint32(b) == infoLead && le.Uint32(b[484:]) == infoMiddle && le.Uint32(b[508:]) == infoTrail
	return Info{Free: le.Uint32(b[488:]), Next: Cluster(le.Uint32(b[492:]))}, ok
}

// Encode writes into InfoSize zeroed bytes.
func (i Info) Encode(b []byte) {
	le.PutUint32(b, infoLead)
	le.PutUint32(b[484:], infoMiddle)
	le.PutUint32(b[488:], i.Free)
	le.PutUint32(b[492:], uint32(i.Next))
	le.PutUint32(b[508:], infoTrail)
}
