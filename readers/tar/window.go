package tar

import (
	"slices"

	"github.com/fsconv/fsconv/internal/ondisk/tar"
	"github.com/fsconv/fsconv/internal/scan"
	"github.com/fsconv/fsconv/internal/units"
)

const (
	minWindow = 4 * units.KiB
	maxWindow = 128 * units.KiB
)

// A window reads ahead, so that a run of small members costs one system call.
// It widens while reads stay close, and narrows after a leap over a large file.
type window struct {
	device *scan.Device
	start  int64
	data   []byte
}

// bytes returns a range that lies on the device. It is valid until the next call.
func (w *window) bytes(offset, length int64) ([]byte, error) {
	held := int64(len(w.data))
	if offset < w.start || offset+length > w.start+held {
		size := int64(minWindow)
		if offset-(w.start+held) < 4*minWindow {
			size = min(max(2*held, minWindow), maxWindow)
		}
		size = max(length, min(size, w.device.Size()-offset))
		w.start, w.data = offset, slices.Grow(w.data[:0], int(size))[:size]
		if err := w.device.Fill(w.data, offset); err != nil {
			w.data = nil
			return nil, err
		}
	}
	return w.data[offset-w.start:][:length], nil
}

// firstNonZero returns the index of the first byte that is not zero, or -1.
func firstNonZero(data []byte) int {
	skipped := 0
	for len(data)-skipped >= tar.BlockSize && (*tar.Block)(data[skipped:]).IsZero() {
		skipped += tar.BlockSize
	}
	if i := slices.IndexFunc(data[skipped:], func(c byte) bool { return c != 0 }); i >= 0 {
		return skipped + i
	}
	return -1
}
