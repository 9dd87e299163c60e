package jfs

import (
	"iter"

	"github.com/fsconv/fsconv/internal/ondisk/jfs"
)

// entries yields a directory's entries.
func (v *volume) entries(dir int) iter.Seq[jfs.Entry] {
	return func(yield func(jfs.Entry) bool) {
		entry := func(name string, item int) bool {
			return yield(jfs.Entry{Inode: inodeOf(item), Type: jfs.TypeOf(v.index.Items[item].Kind), Name: name})
		}
		if !entry(".", dir) || !entry("..", int(v.index.Items[dir].Parent)) {
			return
		}
		for child := range v.index.Children(dir) {
			if !entry(child.Name, child.Item) {
				return
			}
		}
	}
}

// encodeDirectory returns the blocks of a directory.
func (v *volume) encodeDirectory(dir int) []byte {
	data := make([]byte, v.files[dir].size)
	jfs.EncodeDir(data, v.entries(dir))
	return data
}
