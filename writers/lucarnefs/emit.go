package lucarnefs

import (
	"github.com/fsconv/fsconv/internal/ondisk/lucarnefs"
	"github.com/fsconv/fsconv/internal/plan"
	"github.com/fsconv/fsconv/tree"
)

// emit sends the volume from front to back. Nothing in it depends on where on
// the disk it starts.
func (v *volume) emit(sink plan.Sink, _ int64) error {
	free := spanOf(v.used, v.blocks-v.used)
	master := lucarnefs.Master{Version: lucarnefs.Version, ID: v.id, Free: v.hold(free), Root: v.id.Pointer(rootBlock)}
	master.Encode(buffer(sink, lucarnefs.MasterBlock, 1))
	v.entry(0, span{}, rootBlock).Encode(buffer(sink, rootBlock, 1))

	for i, item := range v.index.Items {
		if item.Kind == tree.Dir && sink.Err() == nil {
			v.emitChildren(sink, i)
		}
	}
	for i, item := range v.index.Items {
		if item.Kind == tree.File && sink.Err() == nil {
			dataRing{span: v.rings[i], id: v.id, content: item.Content, size: item.Size}.emit(sink)
		}
	}
	dataRing{span: free, id: v.id}.emit(sink)
	return sink.Err()
}

// emitChildren sends a folder's ring, each link followed by its name.
func (v *volume) emitChildren(sink plan.Sink, folder int) {
	ring := v.rings[folder]
	block := ring.first
	for child := range v.index.Children(folder) {
		count := nameBlocks(child.Name)
		name := dataRing{span: spanOf(block+1, count), id: v.id}
		v.entry(child.Item, name.span, ring.after(block, name.last+1)).Encode(buffer(sink, block, 1))
		b := buffer(sink, name.first, count)
		name.link(b, name.first, copy(b, child.Name))
		block = name.last + 1
	}
}

func (v *volume) entry(item int, name span, next int64) lucarnefs.Entry {
	n, content := v.index.Items[item], v.hold(v.rings[item])
	e := lucarnefs.Entry{
		Name:    v.hold(name),
		Folder:  n.Kind == tree.Dir,
		Empty:   content.IsNull(),
		Content: content,
		Next:    v.id.Pointer(next),
	}
	if !e.Folder {
		e.Length = uint32(n.Size)
	}
	return e
}

func buffer(sink plan.Sink, block, count int64) []byte {
	return sink.Buffer(block*lucarnefs.BlockSize, int(count)*lucarnefs.BlockSize)
}
