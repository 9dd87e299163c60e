package readers

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/fsconv/fsconv/internal/compress"
	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/spool"
	"github.com/fsconv/fsconv/internal/units"
	"github.com/fsconv/fsconv/tree"
)

const (
	// maxContainers stops a stream that decompresses to itself.
	maxContainers = 4

	// holeSize is the unit in which zeros become holes. It keeps the list of
	// extents small, and divides bufferSize.
	holeSize   = 64 * units.KiB
	bufferSize = 512 * units.KiB
	buffers    = 4
)

// loadStream decompresses what open returns into a temporary file, which becomes
// the source's image. Reading has a goroutine of its own: it overlaps with
// writing, and one that is stuck on a pipe can be left behind.
func (s *Source) loadStream(ctx context.Context, open func() (io.ReadCloser, error)) error {
	file, err := s.pool.Create()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	p := &pump{free: make(chan []byte, buffers), full: make(chan []byte, buffers)}
	for range buffers {
		p.free <- make([]byte, bufferSize)
	}
	go func() {
		p.err = p.run(ctx, open)
		close(p.full)
	}()
	out := sparseWriter{file: file}
	for {
		select {
		case <-ctx.Done():
		case data, ok := <-p.full:
			if !ok && ctx.Err() == nil {
				if p.err != nil {
					return p.err
				}
				s.Containers = p.containers
				s.image = image{file, out.size, func() []tree.Extent { return out.extents }}
				return out.catchUp()
			}
			if err := out.write(data); err != nil {
				return err
			}
			p.free <- data
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

// A pump fills buffers from a stream. All but the last are full.
type pump struct {
	free, full chan []byte

	// These are set once full is closed.
	containers []string
	err        error
}

func (p *pump) run(ctx context.Context, open func() (io.ReadCloser, error)) error {
	stream, err := open()
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, func() { stream.Close() }) // which also ends a read that waits
	in := bufio.NewReader(stream)
	for {
		head, err := in.Peek(compress.HeadSize)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		method := compress.Detect(head)
		if method == compress.None {
			return p.fill(ctx, in)
		}
		if p.containers = append(p.containers, method.String()); len(p.containers) > maxContainers {
			return fault.Unsupported("is compressed more than %d times over", maxContainers)
		}
		decoder, err := compress.NewReader(method, in)
		if err != nil {
			return err
		}
		defer decoder.Close()
		in = bufio.NewReader(decoder)
	}
}

func (p *pump) fill(ctx context.Context, in io.Reader) (err error) {
	for err == nil {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case buffer := <-p.free:
			// Not io.ReadFull: its error for a short last buffer is also
			// that of a stream which broke off.
			filled := 0
			for n := 0; filled < len(buffer) && err == nil; filled += n {
				n, err = in.Read(buffer[filled:])
			}
			p.full <- buffer[:filled]
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// A sparseWriter appends to a temporary file, leaving holes for zeros.
type sparseWriter struct {
	file    *spool.File
	size    int64 // with the zeros at the end that the file has yet to get
	extents []tree.Extent
}

func (w *sparseWriter) write(data []byte) error {
	for len(data) > 0 {
		zeros := leadingRun(data, true)
		w.size += int64(zeros)
		data = data[zeros:]
		n := leadingRun(data, false)
		if n == 0 {
			break
		}
		if err := w.catchUp(); err != nil {
			return err
		}
		if _, err := w.file.Write(data[:n]); err != nil {
			return err
		}
		if len(w.extents) == 0 || w.extents[len(w.extents)-1].End() < w.size {
			w.extents = append(w.extents, tree.Extent{Offset: w.size})
		}
		w.extents[len(w.extents)-1].Length += int64(n)
		w.size += int64(n)
		data = data[n:]
	}
	return nil
}

// catchUp gives the file the zeros that it is owed.
func (w *sparseWriter) catchUp() error {
	if owed := w.size - w.file.Size(); owed > 0 {
		return w.file.Skip(owed)
	}
	return nil
}

// leadingRun returns the length of the units at the start of data that are all
// zeros, or that are not.
func leadingRun(data []byte, zeros bool) int {
	n := 0
	for n < len(data) {
		unit := data[n:min(n+holeSize, len(data))]
		if isZero(unit) != zeros {
			break
		}
		n += len(unit)
	}
	return n
}

func isZero(p []byte) bool { return len(p) == 0 || p[0] == 0 && bytes.Equal(p[1:], p[:len(p)-1]) }
