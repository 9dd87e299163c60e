package fat

import (
	"time"

	"github.com/fsconv/fsconv/tree"
)

const epochYear = 1980

// The range of a Stamp.
var (
	MinTime = tree.TimeOf(time.Date(epochYear, 1, 1, 0, 0, 0, 0, time.UTC))
	MaxTime = tree.TimeOf(time.Date(epochYear+127, 12, 31, 23, 59, 59, 990e6, time.UTC))
)

// A Stamp is a time without a zone, which fsconv takes as UTC.
type Stamp struct {
	Date       uint16 // 7 bits of years since 1980, 4 of the month, 5 of the day
	Clock      uint16 // 5 bits of hours, 6 of minutes, 5 of seconds halved
	Hundredths uint8  // 0 to 199
}

// StampOf returns t rounded down and clamped, or zero if t is unknown.
func StampOf(t tree.Time) Stamp {
	switch {
	case t.IsZero():
		return Stamp{}
	case t.Compare(MinTime) < 0:
		t = MinTime
	case t.Compare(MaxTime) > 0:
		t = MaxTime
	}
	year, month, day := t.UTC().Date()
	hour, minute, second := t.UTC().Clock()
	return Stamp{
		Date:       uint16((year-epochYear)<<9 | int(month)<<5 | day),
		Clock:      uint16(hour<<11 | minute<<5 | second/2),
		Hundredths: uint8(second%2*100 + t.Nanosecond()/1e7),
	}
}

// Time converts s. It is unknown if s is zero, or names no day or time of day.
func (s Stamp) Time() tree.Time {
	t := tree.TimeOf(time.Date(epochYear+int(s.Date>>9), time.Month(s.Date>>5&15), int(s.Date&31),
		int(s.Clock>>11), int(s.Clock>>5&63), int(s.Clock&31)*2+int(s.Hundredths/100), int(s.Hundredths%100)*1e7, time.UTC))
	if StampOf(t) != s {
		return tree.Time{}
	}
	return t
}
