package jfs

import (
	"testing"

	"github.com/fsconv/fsconv/internal/plan"
	"github.com/fsconv/fsconv/internal/testkit/imagetest"
	writer "github.com/fsconv/fsconv/writers/jfs"
)

func FuzzVolume(f *testing.F) {
	root := imagetest.Tree(imagetest.Paths{"d/f": imagetest.File("hello"), "empty": imagetest.File("")})
	f.Add(imagetest.Write(f, writer.Format, root, plan.Request{Size: 32 << 10}))
	f.Add([]byte(newImage()))
	f.Fuzz(func(t *testing.T, image []byte) { imagetest.Survive(t, Format, image) })
}
