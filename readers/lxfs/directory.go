package lxfs

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/fsconv/fsconv/internal/ondisk/lxfs"
	"github.com/fsconv/fsconv/internal/scan"
	"github.com/fsconv/fsconv/tree"
)

// streamSize is enough for the longest entry.
const streamSize = math.MaxUint16 + 1

// An entry is a live name in a directory.
type entry struct {
	lxfs.Entry
	name  string
	place int64 // the block in which it starts
}

// directory fills n from the chain that e names.
func (w *walker) directory(at *scan.Path, n *tree.Node, e entry) {
	if ancestor := w.ancestors[e.Block]; ancestor != nil {
		w.scan.Damage(at, int64(e.Block), "the directory is its own ancestor %s", ancestor)
		return
	}
	c, _ := w.follow(at, e)
	if len(c) == 0 {
		return
	}
	header, entries := w.list(at, c)
	setTimes(n, lxfs.Times{
		Created:  cmp.Or(header.Created, e.Created),
		Modified: cmp.Or(header.Modified, e.Modified),
		Accessed: cmp.Or(header.Accessed, e.Accessed),
	})

	// The order decides which of a file's names is its first.
	slices.SortStableFunc(entries, func(a, b entry) int { return strings.Compare(a.name, b.name) })
	w.ancestors[e.Block] = at
	defer delete(w.ancestors, e.Block)
	for _, child := range entries {
		if w.scan.Err() != nil {
			return
		}
		w.add(n, at.Join(child.name), child)
	}
}

// list returns a directory's header, and its live entries as far as they can be read.
func (w *walker) list(at *scan.Path, c chain) (header lxfs.DirHeader, entries []entry) {
	size := c.blocks() * w.BlockSize()
	w.stream.Reset(io.NewSectionReader(w.content(c, 0, size), 0, size))
	b, err := w.take(lxfs.DirHeaderSize)
	if !w.ok(at, err) {
		return header, nil
	}
	header = lxfs.DecodeDirHeader(b)

	blocks, used := cursor{rest: c}, int64(lxfs.DirHeaderSize)
	for used < size && w.scan.Err() == nil {
		e := entry{place: blocks.block(used / w.BlockSize())}
		if e.Entry, err = w.peekEntry(size - used); !w.ok(at, err) {
			return header, entries
		}
		if e.Length == 0 {
			break
		}
		if !w.readEntry(at, &e, size-used) {
			return header, entries
		}
		used += int64(e.Length)
		if e.Flags.Live() && w.ok(nil, w.scan.Bounds.Check(len(entries), 0, e.name)) {
			entries = append(entries, e)
		}
	}

	// Counts that are too low say nothing, since lux's tool never raises them.
	if header.Entries > uint64(len(entries)) {
		w.scan.Leftover(at, c[0].Start, "the header counts %d entries, but there are %d", header.Entries, len(entries))
	}
	if header.Used > uint64(used) {
		w.scan.Leftover(at, c[0].Start, "the header counts %d bytes in use, but there are %d", header.Used, used)
	}
	return header, entries
}

// peekEntry decodes the next entry of the stream, which has room bytes left.
// What lies past those counts as zero, so the chain's end ends the list.
func (w *walker) peekEntry(room int64) (lxfs.Entry, error) {
	var fixed [lxfs.EntryHeaderSize]byte
	b, err := w.stream.Peek(int(min(room, lxfs.EntryHeaderSize)))
	copy(fixed[:], b)
	return lxfs.DecodeEntry(fixed[:]), err
}

// readEntry takes e from the stream and, if it is live, fills in its name.
// It reports whether the list can be read any further.
func (w *walker) readEntry(dir *scan.Path, e *entry, room int64) bool {
	switch {
	case e.Length < lxfs.EntryHeaderSize:
		w.scan.Damage(dir, e.place, "an entry has size %d, less than its own fields take (%d)", e.Length, lxfs.EntryHeaderSize)
		return false
	case int64(e.Length) > room:
		w.scan.Damage(dir, e.place, "an entry has size %d, but the chain ends after %d bytes of it", e.Length, room)
		return false
	}
	b, err := w.take(int(e.Length))
	if err == nil && e.Flags.Live() {
		var terminated bool
		if e.name, terminated = lxfs.DecodeName(b); !terminated {
			w.scan.Damage(dir, e.place, "the name %q has no NUL within its entry", e.name)
		} else if w.scan.Checking {
			w.checkName(dir.Join(e.name), e)
		}
	}
	return w.ok(dir, err)
}

// checkName reports what is wrong with a name that can be read all the same.
func (w *walker) checkName(at *scan.Path, e *entry) {
	const (
		unstated = 1                // lux's driver leaves the field at 0
		longest  = lxfs.MaxName + 1 // that the flags can state
	)
	if !utf8.ValidString(e.name) {
		w.scan.Damage(at, e.place, "the name is not valid UTF-8")
	}
	if stated := e.Flags.NameLength(); len(e.name) > longest {
		w.scan.Damage(at, e.place, "the name has %d bytes; LXFS allows %d", len(e.name), longest)
	} else if stated != len(e.name) && stated != unstated {
		w.scan.Leftover(at, e.place, "the flags give the name %d bytes, but it has %d", stated, len(e.name))
	}
}

// take returns the stream's next bytes, which are valid until it is read again.
func (w *walker) take(count int) ([]byte, error) {
	b, err := w.stream.Peek(count)
	if err == nil {
		_, err = w.stream.Discard(count)
	}
	return b, err
}
