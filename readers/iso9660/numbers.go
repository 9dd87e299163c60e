package iso9660

import (
	"encoding/binary"
	"strconv"
	"time"

	"github.com/fsconv/fsconv/tree"
)

// A both32 is a number that is stored twice: little-endian, then big-endian.
type both32 [8]byte

// value takes the little-endian half, as Linux does.
func (b both32) value() uint32 { return binary.LittleEndian.Uint32(b[:]) }

func (b both32) agrees() bool { return b.value() == binary.BigEndian.Uint32(b[4:]) }

// number returns the both32 at the start of b.
func number(b []byte) uint32 { return both32(b).value() }

// A shortTime is years since 1900, month, day, hour, minute, second and zone.
type shortTime [7]byte

func (t shortTime) time() tree.Time {
	return date([7]int{1900 + int(t[0]), int(t[1]), int(t[2]), int(t[3]), int(t[4]), int(t[5])}, t[6])
}

// A longTime is the digits YYYYMMDDhhmmsscc, down to hundredths, and a zone.
type longTime [17]byte

func (t longTime) time() tree.Time {
	var fields [7]int
	start := 0
	for i := range fields {
		end := 4 + 2*i
		n, err := strconv.ParseUint(string(t[start:end]), 10, 16)
		if err != nil {
			return tree.Time{}
		}
		fields[i], start = int(n), end
	}
	return date(fields, t[16])
}

// date converts the fields from year to hundredths. The zone is in signed
// quarters of an hour east of Greenwich. A time without a month is unknown.
func date(f [7]int, zone byte) tree.Time {
	if f[1] == 0 {
		return tree.Time{}
	}
	local := time.Date(f[0], time.Month(f[1]), f[2], f[3], f[4], f[5], f[6]*1e7, time.UTC)
	return tree.TimeOf(local.Add(-time.Duration(int8(zone)) * 15 * time.Minute))
}
