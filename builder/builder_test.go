package builder_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/fsconv/fsconv/builder"
	"github.com/fsconv/fsconv/tree"
)

func TestSourcesMergeInOrderAndFilesComeLast(t *testing.T) {
	workIn(t, "base/etc/a", "base/etc/b", "base/boot/kernel", "base/junk.o", "overlay/etc/a")
	report := build(t, `
partitions:
  - name: boot
    format: lxfs
    label: BOOT
    sources: [{path: base, from: /boot}, {path: base, from: /etc/b, to: /deep/renamed}]
  - name: root
    format: tar
    sources: [{path: base, exclude: ["/boot/*", "*.o"], owner: "7:8"}, overlay]
    files:
      - {path: /etc/b, remove: true}
      - {path: /etc/fstab, template: "${boot.partuuid} ${boot.label} $${HOME}"}
      - {path: /etc/*, mode: 600, xattrs: {user.a: b}}
      - {path: /dev/console, device: c 5 1}
      - {path: /conf, symlink: etc}
      - {path: /conf/copy, copy: base/junk.o}
`)
	if got := paths(readTree(t, "disk.img@boot")); got != "/ /deep /deep/renamed /kernel" {
		t.Errorf("boot has %s", got)
	}
	root := readTree(t, "disk.img@root")
	if got := paths(root); got != "/ /boot /conf /dev /dev/console /etc /etc/a /etc/copy /etc/fstab" {
		t.Fatalf("root has %s", got)
	}
	for path, want := range map[string]string{
		"/etc/a": "overlay/etc/a", "/etc/copy": "base/junk.o", "/etc/fstab": report.Partitions[0].PartUUID + " BOOT ${HOME}",
	} {
		if got := content(t, root, path); got != want {
			t.Errorf("%s holds %q, want %q", path, got, want)
		}
	}
	etc, a := root.Lookup("/etc"), root.Lookup("/etc/a")
	if got := fmt.Sprint(etc.UID, etc.GID, a.UID, a.Mode, a.Xattrs, root.Lookup("/dev/console").Device); got != "7 8 0 0600 [{user.a b}] 5:1" {
		t.Errorf("the attributes are %s", got)
	}
}

func TestMistakesInFilesNameThePartitionAndThePath(t *testing.T) {
	workIn(t, "src/dir/file")
	for entry, want := range map[string]string{
		"{path: /typo, mode: 600}":        "/typo: no source has",
		"{path: /*.typo, mode: 600}":      "/*.typo: no source has",
		"{path: /typo, remove: true}":     "/typo: no source has",
		"{path: /dir, content: x}":        "/dir: a file cannot replace a directory",
		"{path: /dir/file/x, content: x}": "/dir/file/x: ",
		"{path: /x, copy: missing}":       "/x: ",
	} {
		_, err := tryBuild(t, "partitions: [{name: p, format: lxfs, sources: [src], files: ["+entry+"]}]", builder.Options{})
		requireError(t, err, `partition "p": files: `+want)
	}
}

func TestBuildTime(t *testing.T) {
	workIn(t, "src/old", "src/new")
	for name, seconds := range map[string]int64{"src/old": 1000, "src/new": 5000, "src": 4000} {
		must(t, os.Chtimes(name, time.Time{}, time.Unix(seconds, 0)))
	}
	const partitions = "partitions: [{name: p, format: tar, sources: [src], files: [{path: /made, content: x}]}]"
	epoch := tree.Unix(4500, 0)
	for want, test := range map[int64]struct {
		text    string
		options builder.Options
	}{
		5000: {partitions, builder.Options{}},
		4500: {partitions, builder.Options{SourceDateEpoch: epoch}},
		3000: {"timestamp: 3000\n" + partitions, builder.Options{SourceDateEpoch: epoch}},
		2000: {"timestamp: 3000\n" + partitions, builder.Options{Timestamp: tree.Unix(2000, 0)}},
	} {
		_, err := tryBuild(t, test.text, test.options)
		must(t, err)
		root := readTree(t, "disk.img")
		got := fmt.Sprint(root.Child("old").ModTime.Unix(), root.Child("new").ModTime.Unix(), root.Child("made").ModTime.Unix())
		if got != fmt.Sprint(1000, want, want) {
			t.Errorf("build time %d: the times are %s", want, got)
		}
	}
	if got := build(t, "partitions: [{name: p, format: lxfs}]").Timestamp.Format(time.DateOnly); got != "1980-01-01" {
		t.Errorf("without sources the build time is %s", got)
	}
}

func TestIdsFollowTheListingAndTheSeed(t *testing.T) {
	workIn(t, "a/file", "b/file", "c/else")
	id := func(seed, source, blockSize string) string {
		text := fmt.Sprintf("timestamp: 1\npartitions: [{name: p, format: lxfs, options: {block-size: %s}, sources: [%s]}]", blockSize, source)
		report, err := tryBuild(t, text, builder.Options{Seed: seed})
		must(t, err)
		return report.UUID + report.Partitions[0].PartUUID
	}
	if id("", "a", "4096") != id("", "b", "4K") {
		t.Error("a host path, content or spelling changes the ids")
	}
	if id("", "a", "4K") == id("", "c", "4K") || id("", "a", "4K") == id("", "a", "2K") {
		t.Error("the listing or an option leaves the ids as they are")
	}
	if id("v1", "a", "4K") != id("v1", "c", "2K") || id("v1", "a", "4K") == id("v2", "a", "4K") {
		t.Error("a seed does not pin the ids")
	}
	if first := id("random", "a", "4K"); first == id("random", "a", "4K") {
		t.Error("random ids repeat")
	}
}

func TestFillImageAndEmptyPartitions(t *testing.T) {
	workIn(t, "blob")
	report := build(t, `
table: mbr
size: 8MiB
partitions:
  - {name: blob, image: blob}
  - {name: rest, format: lxfs, size: fill}
  - {name: spare, size: 1MiB}
`)
	var got []int64
	for _, p := range report.Partitions {
		got = append(got, p.Offset>>9, p.Size>>9)
	}
	if fmt.Sprint(got) != "[2048 1 4096 10240 14336 2048]" {
		t.Errorf("starts and sizes in sectors: %v", got)
	}
	if disk := readFile(t, "disk.img"); len(disk) != 8<<20 || !strings.HasPrefix(disk[1<<20:], "blob\x00") {
		t.Errorf("the disk has %d bytes, or lacks the image", len(disk))
	}
}

func TestAFailureLeavesTheEarlierOutput(t *testing.T) {
	workIn(t, "src/file", "out/disk.img")
	_, err := tryBuild(t, "partitions: [{name: p, format: lxfs, size: 4KiB}]", builder.Options{Output: "out/disk.img"})
	if requireError(t, err, "this tree needs"); !errors.Is(err, tree.ErrNoFit) {
		t.Errorf("%v is not ErrNoFit", err)
	}

	b, err := builder.PlanConversion(t.Context(), builder.Conversion{Sources: []string{"src"}, Format: "lxfs"}, builder.Options{Output: "out/disk.img"})
	must(t, err)
	must(t, os.Truncate("src/file", 2))
	_, err = write(t, b, nil)
	requireError(t, err, "file")
	if entries, _ := os.ReadDir("out"); len(entries) != 1 || readFile(t, "out/disk.img") != "out/disk.img" {
		t.Errorf("the output changed, or more is left: %v", entries)
	}
}

func TestAnOutputInsideItsSourceIsLeftOut(t *testing.T) {
	workIn(t, "file")
	const text = "partitions: [{name: p, format: lxfs, sources: [.]}]"
	build(t, text)
	first := readFile(t, "disk.img")
	must(t, os.Chtimes(".", time.Time{}, time.Now().Add(time.Hour)))
	if build(t, text); readFile(t, "disk.img") != first {
		t.Error("the second build differs")
	}
}
