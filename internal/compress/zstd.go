package compress

import (
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/fsconv/fsconv/internal/units"
)

const zstdChunkSize = 4 * units.MiB

// newZstdEncoder makes a frame of each chunk, with its size and checksum.
func newZstdEncoder() encoder {
	w, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(zstdChunkSize),
		zstd.WithLowerEncoderMem(true), zstd.WithZeroFrames(true))
	return func(dst, chunk []byte) ([]byte, error) {
		if err != nil {
			return nil, err
		}
		return w.EncodeAll(chunk, dst), nil
	}
}

func newZstdDecoder(in io.Reader) (r io.Reader, release func(), err error) {
	d, err := zstd.NewReader(in, zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
	if err != nil {
		return nil, nil, err
	}
	return d, d.Close, nil
}

func isZstdWindow(err error) bool {
	return errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded)
}
