package compress

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"

	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/units"
)

// maxWindow bounds the history that a stream may ask a decoder to keep. It is
// four times that of xz -9, and twice that of zstd --long or --ultra -22.
const maxWindow = 256 * units.MiB

// NewReader returns the decompressed content of r, through all the members,
// frames or streams that follow one another there. A stream that is cut short
// or corrupt gives an error of the class [fault.ErrDamaged]; r's own errors
// come back as they are. Close leaves r open.
func NewReader(m Method, r io.Reader) (io.ReadCloser, error) {
	if m == None {
		return io.NopCloser(r), nil
	}
	in := bufio.NewReaderSize(input{r}, 256*units.KiB)
	z := &reader{method: m, release: func() {}}
	var err error
	switch m {
	case Gzip:
		z.decoder = &sequence{in: in, open: gzipOpener()}
	case Zstd:
		z.decoder, z.release, err = newZstdDecoder(in)
	case XZ:
		z.decoder = &sequence{in: in, open: openXZ}
	case Bzip2:
		z.decoder = bzip2.NewReader(in)
	case LZ4:
		z.decoder = &sequence{in: in, open: openLZ4}
	}
	if err != nil {
		return nil, err
	}
	return z, nil
}

// A reader classifies the errors of a decoder.
type reader struct {
	method  Method
	decoder io.Reader
	release func()
	total   int64
	err     error
}

func (z *reader) Read(p []byte) (int, error) {
	if z.err != nil {
		return 0, z.err
	}
	n, err := z.decoder.Read(p)
	z.total += int64(n)
	z.err = z.classify(err)
	return n, z.err
}

func (z *reader) Close() error {
	z.release()
	return nil
}

func (z *reader) classify(err error) error {
	if failed, ok := errors.AsType[inputError](err); ok {
		return failed.error
	}
	switch {
	case err == nil, err == io.EOF, errors.Is(err, fault.ErrUnsupported): //nolint:errorlint // only a bare EOF is an end
		return err
	case errors.Is(err, errWindow), isZstdWindow(err):
		return fault.Unsupported("the %s stream needs a window of more than %s (decompress it first)", z.method, units.Exact(maxWindow))
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fault.Damaged("the %s stream is cut short, after %s of content", z.method, units.Human(z.total))
	}
	return fault.Damaged("the %s stream is damaged, after %s of content: %s", z.method, units.Human(z.total), err.Error())
}

var errWindow = errors.New("the window is too large")

// input marks the errors of the underlying reader, which are not damage.
type input struct{ r io.Reader }

type inputError struct{ error }

func (in input) Read(p []byte) (int, error) {
	n, err := in.r.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // only a bare EOF is an end
		err = inputError{err}
	}
	return n, err
}

// A sequence reads streams that follow one another. Zeros may come after each,
// as tapes and block devices pad them.
type sequence struct {
	in      *bufio.Reader
	open    func(*bufio.Reader) (io.Reader, error) // its result reads no further than one stream
	current io.Reader
}

func (s *sequence) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if s.current == nil {
			if s.current, err = s.open(s.in); err != nil {
				return 0, unexpected(err)
			}
		}
		if n, err = s.current.Read(p); errors.Is(err, io.EOF) {
			s.current, err = nil, s.skipPadding()
		}
	}
	return n, err
}

func (s *sequence) skipPadding() error {
	for {
		if b, err := s.in.ReadByte(); err != nil {
			return err
		} else if b != 0 {
			return s.in.UnreadByte()
		}
	}
}

// unexpected is for the errors of reads that the format requires to succeed.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func readBytes(r io.Reader, n int) ([]byte, error) {
	p := make([]byte, n)
	_, err := io.ReadFull(r, p)
	return p, unexpected(err)
}
