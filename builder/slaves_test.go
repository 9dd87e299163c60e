package builder_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fsconv/fsconv/builder"
	"github.com/fsconv/fsconv/manifest"
)

func TestTheMostSlaves(t *testing.T) {
	workIn(t)
	// Each volume holds one block, and the tree has 65.
	text := strings.Repeat("x", 62*448)
	disk := "align: 512\npartitions:\n- {name: m, format: lucarnefs, size: 1K, files: [{path: /f, content: " + text + "}]}\n" +
		strings.Repeat("- {format: lucarnefs, size: 1K, options: {slave-of: m}}\n", 64)
	for _, p := range build(t, disk).Partitions[1:] {
		if p.Free != 0 || p.Paths != 0 {
			t.Errorf("partition %d has %d bytes free and %d paths", p.Number, p.Free, p.Paths)
		}
	}
	if content(t, readTree(t, "disk.img"), "/f") != text {
		t.Error("the file differs")
	}

	// A manifest that was not loaded is checked too.
	m, err := manifest.Parse([]byte(disk), "fsconv.yaml", ".", manifest.Options{})
	must(t, err)
	m.Partitions = append(m.Partitions, m.Partitions[1])
	_, err = builder.Plan(t.Context(), m, builder.Options{Output: "disk.img"})
	requireError(t, err, `partition 66: option slave-of: this is slave 65 of "m"; lucarnefs allows 64`)
}

func TestAnAutomaticSlaveLeavesWhatIsAsked(t *testing.T) {
	workIn(t)
	for sector, want := range map[int]int64{512: (1 + 5 + 8) * 512, 4096: 8192} {
		report := build(t, fmt.Sprintf(`table: mbr
sector-size: %d
partitions:
- {format: lucarnefs, free: 4K, options: {slave-of: m}}
- {name: m, format: lucarnefs, size: 4K, files: [{path: /f, content: %s}]}
`, sector, strings.Repeat("x", 9*448)))
		if got := report.Partitions[0].Size; got != want {
			t.Errorf("with sectors of %d bytes the slave has %d, want %d", sector, got, want)
		}
	}
}
