package builder_test

import "testing"

func TestReadOnlyVolumeReportsItsHeadroom(t *testing.T) {
	workIn(t, "src/a")
	report := build(t, "size: 8M\npartitions: [{format: squashfs, size: 2M, sources: [src]}, {format: cpio, size: fill, sources: [src]}]")
	for _, p := range report.Partitions {
		if used := p.Size - p.Free; used <= 0 || used > 1<<20 {
			t.Errorf("%s: %d of %d bytes are free", p.Format, p.Free, p.Size)
		}
	}
}
