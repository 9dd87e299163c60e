package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const cleanManifest = `table: gpt
uuid: C12A7328-F81F-11D2-BA4B-00A0C93EC93B
partitions:
  - name: café
    format: ext4
    size: 4096000
    bootable: true
    strict: false
    uuid: 0FC63DAF-8483-4772-8E79-3D69D8477DE4
    options: {checksums: false, block-size: 1024}
    files:
      - path: /motd
        content: |
          one
          two
`

// respelt returns the clean manifest with each old text replaced by the new.
func respelt(t *testing.T, oldNew ...string) string {
	t.Helper()
	for i := 0; i < len(oldNew); i += 2 {
		if !strings.Contains(cleanManifest, oldNew[i]) {
			t.Fatalf("the manifest has no %q", oldNew[i])
		}
	}
	return strings.NewReplacer(oldNew...).Replace(cleanManifest)
}

func savedAs(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	text, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// buildManifest runs the program, and returns the image or else the messages.
func buildManifest(t *testing.T, text string, flags ...string) (image []byte, messages string) {
	t.Helper()
	cmd := exec.Command("fsconv", append([]string{"build", "-o", "disk.img", "--no-sync"}, flags...)...)
	cmd.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(cmd.Dir, defaultManifest), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	if output, err := cmd.CombinedOutput(); err != nil {
		return nil, fmt.Sprintf("%s%v", output, err)
	}
	image, err := os.ReadFile(filepath.Join(cmd.Dir, "disk.img"))
	if err != nil {
		t.Fatal(err)
	}
	return image, ""
}

func TestSpellingsGiveTheSameImage(t *testing.T) {
	want, messages := buildManifest(t, cleanManifest)
	if len(want) == 0 {
		t.Fatal(messages)
	}
	crlf := respelt(t, "\n", "\r\n")
	for name, text := range map[string]string{
		"BOM":              "\ufeff" + cleanManifest,
		"CRLF":             crlf,
		"UTF-16":           savedAs(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), crlf),
		"UTF-16BE, no BOM": savedAs(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), cleanManifest),
		"yes and no":       respelt(t, "true", "yes", "false", "No"),
		"capitals":         respelt(t, "gpt", "GPT", "ext4", "Ext4"),
		"units":            respelt(t, "4096000", "4.096 MB", "1024", "1 KiB"),
		"no-break space":   respelt(t, "4096000", "4096\u00a0kB"),
		"braces":           respelt(t, "C12A", "{C12A", "C93B", "C93B}", "0FC6", `"{0FC6`, "7DE4", `7DE4}"`),
		"lower case":       strings.ToLower(cleanManifest),
		"anchors": "x-a: &base {format: ext4, strict: &off false, bootable: *off}\n" +
			respelt(t, "format: ext4", "<<: *base", "    strict: false\n", "", "checksums: false", "checksums: *off"),
	} {
		if got, messages := buildManifest(t, text); !bytes.Equal(got, want) {
			t.Errorf("%s: the image differs. %s", name, messages)
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	const labelOffset = 1024 + 0x78 // ext4's s_volume_name
	for _, label := range []string{"2024", "007", "no", "1.10", "null"} {
		image, messages := buildManifest(t, "table: none\npartitions: {format: ext4, label: "+label+"}")
		if image == nil || !bytes.HasPrefix(image[labelOffset:], []byte(label+"\x00")) {
			t.Errorf("the volume's label is not %s. %s", label, messages)
		}
	}
}

func TestRefusalsNameCauseAndLine(t *testing.T) {
	bomb := "x-0: &a0 [ha]\n"
	for i := range 30 {
		bomb += fmt.Sprintf("x-%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 10))
	}
	large := cleanManifest + "#" + strings.Repeat(" ", 8<<20)
	for want, text := range map[string]string{
		"fsconv.yaml:5:1: a tab indents this line":                                        respelt(t, "    format", "\tformat"),
		`fsconv.yaml:8:5: duplicate key "size"; line 6 has it too`:                        respelt(t, "strict: false", "size: 8M"),
		"fsconv.yaml:4:14: byte 0xE9 is not UTF-8; the file may be in a legacy code page": savedAs(t, charmap.Windows1252, cleanManifest),
		"fsconv.yaml:8:11: aliases expand the manifest to more than 32MiB":                bomb + cleanManifest,
		"fsconv.yaml: the manifest is larger than 8MiB (--max-manifest raises the limit)": large,
	} {
		if _, got := buildManifest(t, text); !strings.HasPrefix(got, "fsconv: "+want) || !strings.HasSuffix(got, "exit status 2") {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if image, messages := buildManifest(t, large, "--max-manifest", "9M"); image == nil {
		t.Errorf("with a higher limit: %s", messages)
	}
}
