package squashfs

import "strings"

// Sizes of the records of xattrs, which lie in this order:
//
//	| pairs, in metadata blocks | XattrIDs, in metadata blocks | XattrTable | list of the latter blocks |
//
// A pair is an XattrKey, the name, the value's size in 32 bits, and the value.
const (
	XattrTableSize = 16
	XattrIDSize    = 16
	XattrKeySize   = 4
	XattrRefSize   = 8 // the value of an XattrShared key
)

// An XattrTable is what the superblock points at.
type XattrTable struct {
	Pairs uint64 // the start of their first block
	IDs   uint32
}

func (t *XattrTable) fields(c *codec) {
	var unused uint32
	u64(c, &t.Pairs)
	u32(c, &t.IDs)
	u32(c, &unused)
}

// Append encodes t.
func (t *XattrTable) Append(dst []byte) []byte { c := encoder(dst); t.fields(&c); return c.data }

// Decode reads XattrTableSize bytes.
func (t *XattrTable) Decode(src []byte) { c := decoder(src); t.fields(&c) }

// An XattrID is a set of xattrs, which any number of inodes may have.
type XattrID struct {
	First Ref // among the pairs
	Count uint32
	Size  uint32 // of the full names with a NUL each, and the values; it feeds only st_blocks
}

func (x *XattrID) fields(c *codec) {
	u64(c, &x.First)
	u32(c, &x.Count)
	u32(c, &x.Size)
}

// Append encodes x.
func (x *XattrID) Append(dst []byte) []byte { c := encoder(dst); x.fields(&c); return c.data }

// Decode reads XattrIDSize bytes.
func (x *XattrID) Decode(src []byte) { c := decoder(src); x.fields(&c) }

// An XattrKey is followed by the name, less its prefix.
type XattrKey struct {
	Type     XattrType
	NameSize uint16
}

func (k *XattrKey) fields(c *codec) {
	u16(c, &k.Type)
	u16(c, &k.NameSize)
}

// Append encodes k.
func (k *XattrKey) Append(dst []byte) []byte { c := encoder(dst); k.fields(&c); return c.data }

// Decode reads XattrKeySize bytes.
func (k *XattrKey) Decode(src []byte) { c := decoder(src); k.fields(&c) }

// XattrType stands for the prefix of a name. There is none for POSIX ACLs.
type XattrType uint16

// XattrShared marks a key whose value is the Ref of another pair's value, at its size.
const XattrShared XattrType = 1 << 8

var xattrPrefixes = [...]string{"user.", "trusted.", "security."}

// Prefix returns the prefix that t stands for, if any.
func (t XattrType) Prefix() (string, bool) {
	if t &^= XattrShared; int(t) < len(xattrPrefixes) {
		return xattrPrefixes[t], true
	}
	return "", false
}

// SplitXattr returns the type of a full name and the rest of it, if the format has a place for it.
func SplitXattr(name string) (t XattrType, rest string, ok bool) {
	for i, prefix := range xattrPrefixes {
		if rest, ok := strings.CutPrefix(name, prefix); ok && rest != "" {
			return XattrType(i), rest, true
		}
	}
	return 0, "", false
}
