package main

import (
	"archive/tar"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// keeps reports whether a file of a real tree is among those that scaling leaves.
func (w *workspace) keeps(name string) bool {
	return int64(crc32.ChecksumIEEE([]byte(name))) < w.scaled(1<<32)
}

// makeDebian copies the root's archive without its devices, which only root
// could unpack.
func makeDebian(w *workspace, path string) error {
	source := w.rootfs
	if source == "" {
		source = w.path("out/bootstrap.tar")
		if err := w.bootstrap(source); err != nil {
			return err
		}
	}
	return createTar(path, func(out *tar.Writer) error {
		return readTar(source, func(header *tar.Header, content io.Reader) error {
			switch kind := header.Typeflag; {
			case kind == tar.TypeChar, kind == tar.TypeBlock,
				kind == tar.TypeReg && !w.keeps(header.Name),
				kind == tar.TypeLink && !w.keeps(header.Linkname):
				return nil
			}
			if err := out.WriteHeader(header); err != nil {
				return err
			}
			_, err := io.Copy(out, content)
			return err
		})
	})
}

// bootstrap installs the host's release of Debian from the host's apt sources.
func (w *workspace) bootstrap(archive string) error {
	release := field("/etc/os-release", "VERSION_CODENAME=")
	lists, _ := filepath.Glob("/etc/apt/sources.list.d/debian.*")
	var sources []string
	for _, name := range append(lists, "/etc/apt/sources.list") {
		ext := filepath.Ext(name)
		if info, err := os.Stat(name); err == nil && info.Size() > 0 && (ext == ".list" || ext == ".sources") {
			sources = append(sources, name)
		}
	}
	if _, err := find("mmdebstrap"); err != nil || release == "" || len(sources) == 0 {
		return missing("the Debian root needs mmdebstrap and apt sources, or --rootfs")
	}
	_, err := w.command("mmdebstrap", append([]string{"--variant=important", release, archive}, sources...)...)
	return err
}

func unpackDebian(w *workspace, path string) error {
	// The disk's FAT partition is made from /boot, and genimage fails if that is empty.
	if err := writeFile(filepath.Join(path, "boot/cmdline.txt"), []byte("rw\n"), 0o644); err != nil {
		return err
	}
	_, err := w.command("tar", "-xf", "in/"+debianTar.name, "-C", path)
	return err
}

// copyGo copies the files of the Go installation, so that they are on the same
// disk as the other inputs.
func copyGo(w *workspace, path string) error {
	root, err := w.command("go", "env", "GOROOT")
	if err != nil {
		return err
	}
	tree := os.DirFS(strings.TrimSpace(root))
	return fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() || (name != "VERSION" && !w.keeps(name)) {
			return err
		}
		content, err := fs.ReadFile(tree, name)
		if err != nil {
			return err
		}
		return writeFile(filepath.Join(path, name), content, 0o644)
	})
}

// A census is what an input needs of a volume.
type census struct {
	paths int64
	bytes int64 // in whole blocks of 4 KiB
}

func (c *census) add(size int64) {
	c.paths++
	c.bytes += (size + 4*kib - 1) &^ (4*kib - 1)
}

// inodes and volume leave a quarter to spare, and room for a journal.
func (c census) inodes() int64 { return c.paths*5/4 + 1024 }
func (c census) volume() int64 { return ((c.bytes*5/4+c.inodes()*256)/mib + 64) * mib }

// survey counts an input. It reads every byte, which warms the page cache.
func survey(path string) (c census, err error) {
	if filepath.Ext(path) == ".tar" {
		err = readTar(path, func(header *tar.Header, _ io.Reader) error {
			c.add(header.Size)
			return nil
		})
		return c, err
	}
	err = filepath.WalkDir(path, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			c.add(1)
			return err
		}
		file, err := os.Open(name)
		if err != nil {
			return err
		}
		defer file.Close()
		size, err := io.Copy(io.Discard, file)
		c.add(size)
		return err
	})
	return c, err
}
