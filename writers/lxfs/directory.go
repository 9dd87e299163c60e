package lxfs

import (
	"github.com/fsconv/fsconv/internal/ondisk/lxfs"
	"github.com/fsconv/fsconv/internal/plan"
	"github.com/fsconv/fsconv/tree"
)

// dirSize returns the bytes of a directory's header and entries.
func dirSize(dir *tree.Node) int64 {
	size := int64(lxfs.DirHeaderSize)
	for _, e := range dir.Entries() {
		size += int64(lxfs.EntryLength(e.Name))
	}
	return size
}

// emitDirectory sends a directory as one stream. Its blocks are consecutive, so
// an entry that crosses from one to the next needs no care.
func (v *volume) emitDirectory(sink plan.Sink, offset int64, item int) {
	dir := v.index.Items[item].Node
	header := lxfs.DirHeader{Times: lxfs.TimesOf(dir), Entries: uint64(len(dir.Entries())), Used: uint64(dirSize(dir))}
	header.Encode(sink.Buffer(offset, lxfs.DirHeaderSize))
	offset += lxfs.DirHeaderSize

	for child := range v.index.Children(item) {
		entry := v.entry(child)
		buffer := sink.Buffer(offset, int(entry.Length))
		entry.Encode(buffer)
		lxfs.EncodeName(buffer, child.Name)
		offset += int64(entry.Length)
	}
}

func (v *volume) entry(child plan.Child) lxfs.Entry {
	n := child.Node
	return lxfs.Entry{
		Flags:       lxfs.NewFlags(lxfs.TypeOf(n.Kind, child.First), child.Name),
		UID:         uint16(n.UID),
		GID:         uint16(n.GID),
		Permissions: lxfs.PermissionsOf(n.Mode),
		Size:        entrySize(n),
		Times:       lxfs.TimesOf(n),
		Block:       v.start(child.Item),
		Length:      uint16(lxfs.EntryLength(child.Name)),
	}
}

// entrySize returns the size that an entry states for a node.
func entrySize(n *tree.Node) uint64 {
	switch n.Kind {
	case tree.Dir:
		return uint64(len(n.Entries()))
	case tree.Symlink:
		return uint64(len(n.Target))
	default:
		return uint64(n.Size)
	}
}
