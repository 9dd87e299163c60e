package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"time"
)

type file struct {
	data       []byte
	executable bool
}

// files holds regular files by their paths. Directories are implied.
type files map[string]file

// under returns the files moved into dir. With ".", the paths start with "./".
func (f files) under(dir string) files {
	moved := make(files, len(f))
	for name, content := range f {
		moved[dir+"/"+name] = content
	}
	return moved
}

// members returns the paths of the files, and those of their directories with a
// final slash, so sorted that a directory comes before all that is in it.
func (f files) members() []string {
	all := map[string]bool{}
	for name := range f {
		for ; name != ""; name, _ = path.Split(strings.TrimSuffix(name, "/")) {
			all[name] = true
		}
	}
	return slices.Sorted(maps.Keys(all))
}

func (f files) mode(member string) fs.FileMode {
	switch content, isFile := f[member]; {
	case !isFile:
		return fs.ModeDir | 0o755
	case content.executable:
		return 0o755
	}
	return 0o644
}

// packTar returns a compressed archive in GNU's format, since dpkg refuses pax.
func packTar(f files, modTime time.Time) ([]byte, error) {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, name := range f.members() {
		h := &tar.Header{
			Format: tar.FormatGNU, Typeflag: tar.TypeReg, Name: name, Size: int64(len(f[name].data)),
			Mode: int64(f.mode(name).Perm()), Uname: "root", Gname: "root", ModTime: modTime,
		}
		if f.mode(name).IsDir() {
			h.Typeflag = tar.TypeDir
		}
		if err := w.WriteHeader(h); err != nil {
			return nil, err
		}
		if _, err := w.Write(f[name].data); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return gzipped(out.Bytes()), err
}

func packZip(f files, modTime time.Time) ([]byte, error) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range f.members() {
		h := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: modTime}
		h.SetMode(f.mode(name))
		member, err := w.CreateHeader(h)
		if err != nil {
			return nil, err
		}
		if _, err := member.Write(f[name].data); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return out.Bytes(), err
}

// gzipped compresses data, and records no name and no time.
func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data) // a buffer takes all
	w.Close()
	return out.Bytes()
}
