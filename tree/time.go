package tree

import (
	"cmp"
	"time"
)

// Time is an instant to the nanosecond, in half the space of a [time.Time].
// The zero Time is unknown, and differs from the epoch. Times compare with ==.
type Time struct {
	high int32
	low  uint32
	nsec uint32 // plus 1, so that 0 means unknown
}

// Unix returns the time that many seconds and nanoseconds after 1970.
func Unix(sec, nsec int64) Time {
	sec, nsec = sec+nsec/1e9, nsec%1e9
	if nsec < 0 {
		sec, nsec = sec-1, nsec+1e9
	}
	return Time{high: int32(sec >> 32), low: uint32(sec), nsec: uint32(nsec) + 1}
}

// TimeOf converts t.
func TimeOf(t time.Time) Time { return Unix(t.Unix(), int64(t.Nanosecond())) }

// IsZero reports whether t is unknown.
func (t Time) IsZero() bool { return t.nsec == 0 }

// Or returns t, or other if t is unknown.
func (t Time) Or(other Time) Time { return cmp.Or(t, other) }

// Unix returns the whole seconds since 1970.
func (t Time) Unix() int64 { return int64(t.high)<<32 | int64(t.low) }

// Nanosecond returns the fraction of the second.
func (t Time) Nanosecond() int { return int(max(t.nsec, 1) - 1) }

// UTC converts t.
func (t Time) UTC() time.Time { return time.Unix(t.Unix(), int64(t.Nanosecond())).UTC() }

// Compare returns -1, 0 or +1 as t is before, at or after u.
func (t Time) Compare(u Time) int {
	return cmp.Or(cmp.Compare(t.Unix(), u.Unix()), cmp.Compare(t.nsec, u.nsec))
}

// after reports whether both times are known, and t is the later.
func (t Time) after(u Time) bool { return !t.IsZero() && !u.IsZero() && t.Compare(u) > 0 }

// Truncate rounds t down to a multiple of step, which is a whole number of
// seconds or divides one. An unknown time stays unknown.
func (t Time) Truncate(step time.Duration) Time {
	switch {
	case t.IsZero() || step <= 1:
		return t
	case step < time.Second:
		nsec := int64(t.Nanosecond())
		return Unix(t.Unix(), nsec-nsec%int64(step))
	}
	seconds := int64(step / time.Second)
	return Unix(t.Unix()-(t.Unix()%seconds+seconds)%seconds, 0)
}

func (t Time) String() string {
	if t.IsZero() {
		return "unknown"
	}
	return t.UTC().Format(time.RFC3339Nano)
}

// Newest returns the latest modification time in a tree, which is unknown if
// no node has one.
func Newest(root *Node) Time {
	var newest Time
	if !root.Absent.Has(AttrModTime) {
		newest = root.ModTime
	}
	for _, e := range root.Entries() {
		if t := Newest(e.Node); newest.IsZero() || t.after(newest) {
			newest = t
		}
	}
	return newest
}

// Clamp moves every time in a tree that is after latest back to it.
// An unknown latest changes nothing.
func Clamp(root *Node, latest Time) {
	for _, t := range [...]*Time{&root.ModTime, &root.AccessTime, &root.ChangeTime, &root.BirthTime} {
		if t.after(latest) {
			*t = latest
		}
	}
	for _, e := range root.Entries() {
		Clamp(e.Node, latest)
	}
}
