package lxfs

import (
	"fmt"

	"github.com/fsconv/fsconv/internal/ondisk/lxfs"
	"github.com/fsconv/fsconv/tree"
)

// luxNotes warns of directories of several blocks. They are valid, but lux,
// which is what [lxfs.V1] is for, cannot be trusted with them.
func (v *volume) luxNotes() []tree.Note {
	if v.Layout != lxfs.V1 {
		return nil
	}
	var (
		count, longest int
		longestSize    int64
	)
	for i, item := range v.index.Items {
		if item.Kind != tree.Dir || v.start(i+1)-v.start(i) == 1 {
			continue
		}
		count++
		if size := lxfs.DirSize(item.Node); size > longestSize {
			longest, longestSize = i, size
		}
	}
	if count == 0 {
		return nil
	}

	path := v.index.Path(longest)
	subject := fmt.Sprintf("the directory %s is", path)
	if count > 1 {
		subject = fmt.Sprintf("%d directories, such as %s, are", count, path)
	}
	advice := largerBlocks(v.Geometry, longestSize+lxfs.DirSlack,
		fmt.Sprintf("a larger %s helps, but none holds %s: split it", blockSize.Name, path))
	return []tree.Note{{
		Kind: tree.NoteFormat,
		Message: fmt.Sprintf("%s longer than a block of %d bytes: lux's loader sees only a directory's first block, "+
			"and its driver can miss names in a longer one or damage it (%s)", subject, v.BlockSize(), advice),
		Count: count,
		Paths: []string{path},
	}}
}
