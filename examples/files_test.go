package examples_test

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// copyExample returns a copy of an example's folder that a test may change. It
// leaves out symlinks: a user may have linked an input of their own there, and
// a test would write its stand-in through the link.
func copyExample(t *testing.T, name string) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(name)))
	eachPath(t, dir, func(path string, info fs.FileInfo) error {
		if info.Mode().Type() == fs.ModeSymlink {
			return os.Remove(path)
		}
		return nil
	})
	return dir
}

func TestAStandInSparesALinkedInput(t *testing.T) {
	example, input := t.TempDir(), filepath.Join(t.TempDir(), "mine.tar")
	writeFile(t, input, []byte("mine"))
	if err := os.Symlink(input, filepath.Join(example, "rootfs.tar")); err != nil {
		t.Skip(err)
	}
	writeFile(t, filepath.Join(copyExample(t, example), "rootfs.tar"), []byte("stand-in"))
	sameBytes(t, "the user's input", readFile(t, input), []byte("mine"))
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

// writeFile writes a file and any parents that it lacks.
func writeFile(t *testing.T, path string, data []byte) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, data, 0o644))
}

// eachPath calls visit for dir and for all below it, parents first.
func eachPath(t *testing.T, dir string, visit func(path string, info fs.FileInfo) error) {
	t.Helper()
	must(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err != nil {
			return err
		}
		return visit(path, info)
	}))
}

// numberedText returns size bytes of lines that all differ, so that a block in
// the wrong place shows.
func numberedText(name string, size int) []byte {
	var text []byte
	for line := 1; len(text) < size; line++ {
		text = fmt.Appendf(text, "line %d of %s\n", line, name)
	}
	return text[:size]
}

// A member is one entry of a tarball.
type member struct {
	header  tar.Header
	content []byte
}

// tarball archives members, filling in their sizes and one fixed time.
func tarball(t *testing.T, members []member) []byte {
	t.Helper()
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, m := range members {
		m.header.Size, m.header.ModTime = int64(len(m.content)), time.Unix(1_700_000_000, 0)
		must(t, w.WriteHeader(&m.header))
		_, err := w.Write(m.content)
		must(t, err)
	}
	must(t, w.Close())
	return archive.Bytes()
}

// sameBytes reports where got first departs from want.
func sameBytes(t *testing.T, what string, got, want []byte) {
	t.Helper()
	if bytes.Equal(got, want) {
		return
	}
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	t.Errorf("%s: %d bytes, want %d; from offset %d:\n got %.60q\nwant %.60q", what, len(got), len(want), at, got[at:], want[at:])
}

// mentions requires text to hold each of wants.
func mentions(t *testing.T, what, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %q:\n%s", what, want, text)
		}
	}
}
