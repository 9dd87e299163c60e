package lfs

import (
	"strings"

	"github.com/fsconv/fsconv/internal/bitmap"
	"github.com/fsconv/fsconv/internal/ondisk/lfs"
	"github.com/fsconv/fsconv/internal/plan"
	"github.com/fsconv/fsconv/internal/units"
	"github.com/fsconv/fsconv/internal/unixmode"
	"github.com/fsconv/fsconv/tree"
)

// emit sends the volume from front to back. The journal is all zero, and
// nothing depends on where on the disk the volume starts.
func (v *volume) emit(sink plan.Sink, _ int64) error {
	v.Encode(sink.Buffer(v.Offset(lfs.SuperblockBlock), lfs.SuperblockSize))
	emitOnes(sink, v.Offset(int64(v.InodeBitmap)), v.usedInodes())
	emitOnes(sink, v.Offset(int64(v.BlockBitmap)), v.usedBlocks())
	for i := 0; i < len(v.index.Items) && sink.Err() == nil; i++ {
		inode := v.inode(i)
		inode.Encode(sink.Buffer(v.InodeOffset(inodeOf(i)), lfs.InodeSize))
	}
	for i := 0; i < len(v.index.Items) && sink.Err() == nil; i++ {
		v.emitData(sink, i)
	}
	return sink.Err()
}

// emitOnes sends a bitmap whose first count bits are set.
func emitOnes(sink plan.Sink, offset, count int64) {
	size := units.CeilDiv(count, 8)
	for done := int64(0); done < size; done += plan.MaxBuffer {
		bitmap.Fill(sink.Buffer(offset+done, int(min(size-done, plan.MaxBuffer))), 0, count-8*done)
	}
}

func (v *volume) inode(i int) lfs.Inode {
	item := v.index.Items[i]
	size := v.size(item.Node)
	layout := v.lay(i, size)
	inode := lfs.Inode{
		Mode:     uint16(unixmode.Encode(item.Kind, item.Mode)),
		Links:    uint16(item.Names),
		UID:      item.UID,
		GID:      item.GID,
		Size:     uint64(size),
		Accessed: item.AccessTime.Or(item.ModTime).Unix(),
		Changed:  item.ChangeTime.Or(item.ModTime).Unix(),
		Modified: item.ModTime.Unix(),
		Blocks:   uint64(layout.Total()),
	}
	layout.Roots(inode.Pointers[:])
	switch {
	case item.Kind == tree.Dir:
		inode.Links = uint16(lfs.DirLinks + item.Subdirs)
	case item.Kind.IsDevice():
		inode.Pointers[0] = unixmode.EncodeDevice32(item.Device)
	}
	return inode
}

func (v *volume) emitData(sink plan.Sink, i int) {
	n := v.index.Items[i].Node
	size, content := v.size(n), n.Content
	switch n.Kind {
	case tree.Dir:
		content = tree.Bytes(v.encodeDir(i, size))
	case tree.Symlink:
		content = strings.NewReader(n.Target)
	}
	v.lay(i, size).Emit(sink, v.Offset, content)
}
