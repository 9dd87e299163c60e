package simplefs

import (
	"bytes"

	"github.com/fsconv/fsconv/internal/bitmap"
	"github.com/fsconv/fsconv/internal/ondisk/simplefs"
	"github.com/fsconv/fsconv/internal/plan"
	"github.com/fsconv/fsconv/internal/units"
	"github.com/fsconv/fsconv/tree"
)

// emit sends the volume from front to back. Nothing in it depends on where on
// the disk it starts.
func (v *volume) emit(sink plan.Sink, _ int64) error {
	v.Encode(sink.Buffer(v.Offset(simplefs.SuperblockBlock), simplefs.SuperblockSize))
	v.emitInodes(sink)
	v.emitBitmap(sink)
	for i, item := range v.index.Items {
		if sink.Err() != nil {
			break
		}
		content := item.Content
		if item.Kind == tree.Dir {
			content = bytes.NewReader(v.directory(i))
		}
		v.layout(i).Emit(sink, v.Offset, content)
	}
	return sink.Err()
}

// emitBitmap sends the part of the bitmap that is not zero.
func (v *volume) emitBitmap(sink plan.Sink) {
	const perPiece = 8 * plan.MaxBuffer
	for first, end := int64(0), v.firstFree(); first < end; first += perPiece {
		bits := min(perPiece, end-first)
		bitmap.Fill(sink.Buffer(v.Offset(v.BitmapStart)+first/8, int(units.CeilDiv(bits, 8))), 0, bits)
	}
}

// directory returns the data of a directory.
func (v *volume) directory(dir int) []byte {
	item := v.index.Items[dir]
	data := simplefs.NewDirectory(item.Node, inodeOf(dir), inodeOf(int(item.Parent)))
	for child := range v.index.Children(dir) {
		data = simplefs.Entry{Inode: uint16(inodeOf(child.Item)), Name: child.Name}.Append(data)
	}
	return data
}
