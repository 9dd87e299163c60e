//go:build !darwin

package readers

import (
	"io"
	"os"
)

// hostSize returns the length of a file or a block device.
func hostSize(file *os.File) (int64, error) { return file.Seek(0, io.SeekEnd) }
