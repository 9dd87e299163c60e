package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const (
	programName = "fsconv"
	sumsName    = "SHA256SUMS"
)

// A release is all that decides what is built.
type release struct {
	root      string // of the source tree
	version   version
	time      time.Time // of every file
	targets   []target
	toolchain toolchain
	output    string
	log       io.Writer
}

// write builds every asset. The checksums come last, so an output folder that
// has them is complete.
func (r *release) write(ctx context.Context) error {
	if err := os.MkdirAll(r.output, 0o777); err != nil {
		return err
	}
	if err := os.Remove(filepath.Join(r.output, sumsName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	scratch, err := os.MkdirTemp("", "fsconv-release-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()

	common, err := r.commonContents(ctx, scratch)
	if err != nil {
		return err
	}
	var sums strings.Builder
	for _, t := range r.targets {
		assets, err := r.assets(ctx, t, common, scratch)
		if err != nil {
			return fmt.Errorf("%s: %w", t, err)
		}
		for _, name := range slices.Sorted(maps.Keys(assets)) {
			if err := r.save(name, assets[name]); err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(assets[name]), name)
		}
	}
	return r.save(sumsName, []byte(sums.String()))
}

// assets returns the files that are published for one platform, by name.
func (r *release) assets(ctx context.Context, t target, c contents, scratch string) (map[string][]byte, error) {
	program, err := r.compile(ctx, t, scratch)
	if err != nil {
		return nil, err
	}
	if c.program, err = os.ReadFile(program); err != nil {
		return nil, err
	}
	if c.notices, err = r.notices(ctx, t); err != nil {
		return nil, err
	}

	folder := fmt.Sprintf("%s_%s_%s_%s", programName, r.version, t.os, t.arch)
	extension, pack := ".tar.gz", packTar
	if t.os == "windows" {
		extension, pack = ".zip", packZip
	}
	assets := map[string][]byte{}
	if assets[folder+extension], err = pack(c.archiveLayout(t).under(folder), r.time); err != nil {
		return nil, err
	}
	if t.os == "linux" {
		name := fmt.Sprintf("%s_%s_%s.deb", programName, r.version, t.arch)
		assets[name], err = packDeb(c.debianLayout(), r.version, t.arch, r.time)
	}
	return assets, err
}

func (r *release) save(name string, data []byte) error {
	path := filepath.Join(r.output, name)
	if err := os.WriteFile(path, data, 0o666); err != nil {
		return err
	}
	fmt.Fprintln(r.log, path)
	return nil
}
