package builder

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/fsconv/fsconv/internal/compress"
	"github.com/fsconv/fsconv/internal/copier"
	"github.com/fsconv/fsconv/internal/outfile"
)

const stdoutName = "-"

// An output is where the image goes, and in what wrapping.
type output struct {
	name        string // as it was given
	path        string // of the file, with symlinks followed; "" if there is none
	compression compress.Method
	inner       string // the name without the extension of the compression
}

// unwrittenContainers are extensions that would lie about what the file holds.
var unwrittenContainers = []string{".7z", ".qcow2", ".vdi", ".vhd", ".vhdx", ".vmdk", ".zip"}

func findOutput(name string) (out output, err error) {
	out.name = name
	if name == "" || name == stdoutName {
		return out, nil
	}
	out.compression, out.inner = compress.ByExtension(name)
	if extension := strings.ToLower(filepath.Ext(out.inner)); slices.Contains(unwrittenContainers, extension) {
		return out, fmt.Errorf("output %s: fsconv does not write %s files (write an .img or a .tar, and convert that)", name, extension)
	}
	out.path, err = outfile.Resolve(name)
	return out, err
}

// dir returns the directory of the output's file, or "".
func (o output) dir() string {
	if o.path == "" {
		return ""
	}
	return filepath.Dir(o.path)
}

// files lists the host files that the build writes, which no source may include.
func (o output) files() []string {
	if o.path == "" {
		return nil
	}
	return []string{o.path}
}

// Write writes the image. A file appears whole or not at all: after an error,
// which may be that of the context, an earlier one is as it was.
func (b *Build) Write(ctx context.Context) error {
	switch {
	case b.output.name == stdoutName && b.options.Stdout != nil:
		return b.stream(ctx, b.options.Stdout)
	case b.output.path == "":
		return errors.New("no output (give -o, or set output in the manifest)")
	}
	file, err := outfile.Create(b.output.path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := b.fill(ctx, file); err != nil {
		return err
	}
	if !b.options.NoSync {
		if err := file.Sync(); err != nil {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return file.Commit(!b.options.NoSync)
}

func (b *Build) fill(ctx context.Context, file *outfile.File) error {
	if b.output.compression == compress.None {
		if err := file.Truncate(b.table.Size); err != nil {
			return err
		}
		return copier.ToFile(ctx, file, b.copierOptions(), b.emit)
	}
	w, err := compress.NewWriter(b.output.compression, file, b.options.Jobs)
	if err != nil {
		return err
	}
	if err := b.stream(ctx, w); err != nil {
		w.Close()
		return err
	}
	return w.Close()
}

func (b *Build) stream(ctx context.Context, w io.Writer) error {
	return copier.ToStream(ctx, w, b.table.Size, b.copierOptions(), b.emit)
}

func (b *Build) copierOptions() copier.Options {
	o := copier.Options{Jobs: b.options.Jobs}
	if b.options.Progress != nil {
		var done atomic.Int64
		var total int64
		for _, v := range b.volumes {
			total += v.plan.Size
			for _, unused := range v.plan.Unused {
				total -= unused.Length
			}
		}
		o.Progress = func(bytes int64) { b.options.Progress(min(done.Add(bytes), total), total) }
	}
	return o
}
