package builder_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/fsconv/fsconv/builder"
	"github.com/fsconv/fsconv/manifest"
	"github.com/fsconv/fsconv/readers"
	"github.com/fsconv/fsconv/tree"
)

const description = `
output: disk.img
partitions:
  - name: root
    format: ext4
    size: 8MiB
    files:
      - {path: /etc/hostname, template: "${HOST}\n"}
      - {path: /etc/motd, content: "Welcome.\n", mode: 600}
`

// This builds a disk from a manifest, converts its partition to SquashFS, and
// reads the result.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	ctx := context.Background()
	disk, volume := filepath.Join(dir, "disk.img"), filepath.Join(dir, "root.squashfs")
	if err := buildDisk(ctx, dir); err != nil {
		fmt.Println(err)
	} else if err := convertVolume(ctx, disk+"@root", volume); err != nil {
		fmt.Println(err)
	} else if err := printFiles(ctx, volume); err != nil {
		fmt.Println(err)
	}
	// Output:
	// root: ext4, 8388608 bytes at 1048576
	// /etc/hostname 0644 "board\n"
	// /etc/motd 0600 "Welcome.\n"
}

// buildDisk builds the manifest as if it lay in dir. manifest.Load reads one from a file.
func buildDisk(ctx context.Context, dir string) error {
	m, err := manifest.Parse([]byte(description), "fsconv.yaml", dir, manifest.Options{Vars: map[string]string{"HOST": "board"}})
	if err != nil {
		return err
	}
	b, err := builder.Plan(ctx, m, builder.Options{})
	if err != nil {
		return err
	}
	defer b.Close()

	// Nothing is written yet, but the layout and every loss are known.
	for _, p := range b.Report().Partitions {
		fmt.Printf("%s: %s, %d bytes at %d\n", p.Name, p.Format, p.Size, p.Offset)
		for _, note := range p.Notes {
			fmt.Println("note:", note.Message)
		}
	}
	return b.Write(ctx)
}

// convertVolume writes a source in the format that the output's extension names.
func convertVolume(ctx context.Context, source, output string) error {
	b, err := builder.PlanConversion(ctx, builder.Conversion{Sources: []string{source}}, builder.Options{Output: output})
	if err != nil {
		return err
	}
	defer b.Close()
	return b.Write(ctx)
}

// printFiles prints the regular files in a source of any format.
func printFiles(ctx context.Context, name string) error {
	source, err := readers.Open(ctx, name, readers.Options{})
	if err != nil {
		return err
	}
	defer source.Close() // content can be read until then

	volume, err := source.Volume()
	if err != nil {
		return err
	}
	root, _, err := volume.Tree(ctx)
	if err != nil {
		return err
	}
	for path, node := range root.All() {
		if node.Kind != tree.File {
			continue
		}
		content, err := io.ReadAll(node.Reader())
		if err != nil {
			return err
		}
		fmt.Printf("%s %04o %q\n", path, node.Mode, content)
	}
	return nil
}
