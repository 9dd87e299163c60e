package lxfs

import (
	"math"

	"github.com/fsconv/fsconv/tree"
)

// Times are those of a [DirHeader] or an [Entry].
type Times struct{ Created, Modified, Accessed uint64 }

// TimesOf returns the times of a node that has been fitted to the format.
func TimesOf(n *tree.Node) Times {
	return Times{
		Created:  Seconds(n.BirthTime.Or(n.ModTime)),
		Modified: Seconds(n.ModTime),
		Accessed: Seconds(n.AccessTime.Or(n.ModTime)),
	}
}

// Seconds returns t as it is stored, which is never before 1970.
func Seconds(t tree.Time) uint64 { return uint64(max(t.Unix(), 0)) }

// TimeOf returns the time that is stored as seconds.
func TimeOf(seconds uint64) tree.Time { return tree.Unix(int64(min(seconds, math.MaxInt64)), 0) }

func decodeTimes(b []byte) Times {
	return Times{Created: le.Uint64(b), Modified: le.Uint64(b[8:]), Accessed: le.Uint64(b[16:])}
}

func encodeTimes(b []byte, t Times) {
	le.PutUint64(b, t.Created)
	le.PutUint64(b[8:], t.Modified)
	le.PutUint64(b[16:], t.Accessed)
}
