// Package writers lists the formats that fsconv writes. Each is in a subpackage.
package writers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fsconv/fsconv/internal/plan"
	"github.com/fsconv/fsconv/internal/suggest"
	"github.com/fsconv/fsconv/writers/cpio"
	"github.com/fsconv/fsconv/writers/ext4"
	"github.com/fsconv/fsconv/writers/fat"
	"github.com/fsconv/fsconv/writers/jfs"
	"github.com/fsconv/fsconv/writers/lfs"
	"github.com/fsconv/fsconv/writers/lucarnefs"
	"github.com/fsconv/fsconv/writers/lxfs"
	"github.com/fsconv/fsconv/writers/simplefs"
	"github.com/fsconv/fsconv/writers/squashfs"
	"github.com/fsconv/fsconv/writers/tar"
)

// Format declares a format: its name, its limits and its options.
type Format = plan.Format

// formats is the table of writers.
var formats = []*Format{
	lxfs.Draft,
	lxfs.V1,
	simplefs.SimpleFS,
	simplefs.XV6,
	lfs.Format,
	lucarnefs.Format,
	jfs.Format,
	ext4.Ext4,
	ext4.Ext3,
	ext4.Ext2,
	fat.Auto,
	fat.FAT12,
	fat.FAT16,
	fat.FAT32,
	squashfs.Format,
	tar.Format,
	cpio.Format,
}

// All returns every format.
func All() []*Format { return slices.Clone(formats) }

// Lookup returns the format of this name, in any case.
func Lookup(name string) (*Format, error) {
	names := make([]string, len(formats))
	for i, f := range formats {
		if names[i] = f.Name; strings.EqualFold(f.Name, name) {
			return f, nil
		}
	}
	if nearest, ok := suggest.Nearest(name, names); ok {
		return nil, fmt.Errorf("cannot write format %q (did you mean %q?)", name, nearest)
	}
	return nil, fmt.Errorf("cannot write format %q; the formats are %s", name, strings.Join(names, ", "))
}
