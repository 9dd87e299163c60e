package readers

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/fsconv/fsconv/internal/compress"
	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/hostfs"
	"github.com/fsconv/fsconv/tree"
)

// stdinName is the source that stands for standard input.
const stdinName = "-"

// load finds the source's image and takes it out of its containers, or finds
// that the source is a directory.
func (s *Source) load(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if s.Path == "" {
		return s.loadStdin(ctx)
	}
	info, err := os.Stat(s.Path)
	switch {
	case err != nil:
		return withoutPath(err)
	case info.IsDir():
		s.IsDir = true
		return nil
	case info.Mode()&fs.ModeCharDevice != 0:
		return fault.Unsupported("is a character device (name a file, a directory, a block device or a pipe)")
	case info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0:
		return s.loadStream(ctx, func() (io.ReadCloser, error) {
			file, err := os.Open(s.Path) // waits for a writer
			return file, withoutPath(err)
		})
	}
	if s.file, err = os.Open(s.Path); err != nil {
		return withoutPath(err)
	}
	return s.loadFile(ctx, s.file)
}

func (s *Source) loadStdin(ctx context.Context) error {
	stdin := s.options.Stdin
	if stdin == nil {
		return errors.New("cannot be a source here")
	}
	if file, ok := stdin.(*os.File); ok && atStartOfRegular(file) {
		return s.loadFile(ctx, file)
	}
	return s.loadStream(ctx, func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil })
}

func atStartOfRegular(file *os.File) bool {
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return false
	}
	offset, err := file.Seek(0, io.SeekCurrent)
	return err == nil && offset == 0
}

// loadFile uses a file or a block device where it lies, unless it is compressed.
func (s *Source) loadFile(ctx context.Context, file *os.File) error {
	size, err := hostSize(file)
	if err != nil {
		return withoutPath(err)
	}
	head := make([]byte, min(size, compress.HeadSize))
	if _, err := file.ReadAt(head, 0); err != nil {
		return withoutPath(err)
	}
	if compress.Detect(head) != compress.None {
		return s.loadStream(ctx, func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(file, 0, size)), nil })
	}
	s.image = image{file, size, sync.OnceValue(func() []tree.Extent { return hostfs.Extents(file, size) })}
	return nil
}

// withoutPath drops the operation and the path, which the caller gives better.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
