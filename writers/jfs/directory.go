package jfs

import (
	"iter"

	"github.com/fsconv/fsconv/internal/ondisk/jfs"
	"github.com/fsconv/fsconv/internal/units"
)

// entries yields a directory's entries, and the byte of the directory at which
// each starts. One that would cross the end of a block starts the next.
func (v *volume) entries(dir int) iter.Seq2[int64, jfs.Entry] {
	return func(yield func(int64, jfs.Entry) bool) {
		var at, blockEnd int64
		place := func(name string, item int) bool {
			e := jfs.Entry{Inode: inodeOf(item), Type: jfs.TypeOf(v.index.Items[item].Kind), Name: name}
			size := int64(e.Size())
			if at+size > blockEnd {
				at, blockEnd = blockEnd+jfs.DirHeaderSize, blockEnd+jfs.BlockSize
			}
			at += size
			return yield(at-size, e)
		}
		if !place(".", dir) || !place("..", int(v.index.Items[dir].Parent)) {
			return
		}
		for child := range v.index.Children(dir) {
			if !place(child.Name, child.Item) {
				return
			}
		}
	}
}

// directorySize returns the bytes of a directory, which are whole blocks.
func (v *volume) directorySize(dir int) int64 {
	var last int64
	for at := range v.entries(dir) {
		last = at
	}
	return units.RoundUp(last, jfs.BlockSize)
}

// encodeDirectory returns the blocks of a directory.
func (v *volume) encodeDirectory(dir int) []byte {
	data := make([]byte, v.files[dir].size)
	for at, e := range v.entries(dir) {
		within := at % jfs.BlockSize
		e.Encode(data[at:])
		jfs.EncodeDirEnd(data[at-within:], int(within)+e.Size())
	}
	return data
}
