package examples_test

import (
	"archive/tar"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/fsconv/fsconv/internal/testkit"
)

// guestInit records what Linux makes of the disk, and turns the machine off.
const guestInit = `#!/bin/busybox sh
busybox mount -t proc proc /proc
{
	busybox cat /proc/cmdline
	busybox stat -c '%n %u:%g %a' /bin/busybox /home/ann
} >/booted
busybox mount -o remount,ro /
busybox poweroff -f
`

func TestLinuxBootsAndWritesToItsRoot(t *testing.T) {
	dir := copyExample(t, "linux")
	installed(t, "/usr/lib/systemd/boot/efi/systemd-bootx64.efi")
	writeFile(t, filepath.Join(dir, "vmlinuz"), readFile(t, cloudKernel(t)))
	writeFile(t, filepath.Join(dir, "rootfs.tar"), busyboxRoot(t))
	cmd := command(t, "build", "--set", "CMDLINE=console=ttyS0 quiet panic=-1")
	cmd.Dir = dir
	unprivileged(t, cmd, dir)
	run(t, cmd)

	image := filepath.Join(dir, "linux.img")
	fsconv(t, "check", image)
	sgdiskAccepts(t, image)
	_, espID := cutPartition(t, image, 1)
	console := bootUEFI(t, image)

	fsconv(t, "check", image)
	esp, _ := cutPartition(t, image, 1)
	root, rootID := cutPartition(t, image, 2)
	testkit.Run(t, "fsck.fat", "-n", esp)
	testkit.Run(t, "e2fsck", "-fn", root)

	booted := testkit.Run(t, "debugfs", "-R", "cat /booted", root)
	for _, want := range []string{"root=PARTUUID=" + rootID + " ", "/bin/busybox 0:0 755\n", "/home/ann 100000:100 700\n"} {
		if !strings.Contains(booted, want) {
			t.Fatalf("init did not write %q:\n%s\nconsole: %q", want, booted, console)
		}
	}
	if ours := fsconv(t, "cat", image+"@root", "/booted"); ours == "" || !strings.Contains(booted, ours) {
		t.Errorf("fsconv reads %q, and debugfs %q", ours, booted)
	}
	fstab := fsconv(t, "cat", image+"@root", "/etc/fstab")
	for _, want := range []string{"PARTUUID=" + rootID + " / ", "PARTUUID=" + espID + " /efi "} {
		if !strings.Contains(fstab, want) {
			t.Errorf("fstab lacks %q:\n%s", want, fstab)
		}
	}
}

// installed returns the last file that matches the first of the patterns to match any.
func installed(t *testing.T, patterns ...string) string {
	t.Helper()
	for _, pattern := range patterns {
		if paths, _ := filepath.Glob(pattern); len(paths) > 0 {
			return paths[len(paths)-1]
		}
	}
	testkit.Missing(t, patterns[0])
	return ""
}

// cloudKernel returns a kernel that needs no initrd for ext4 on NVMe: Debian's
// linux-image-cloud-amd64, either installed or as .ci/run unpacks it.
func cloudKernel(t *testing.T) string {
	t.Helper()
	patterns := []string{"/boot/vmlinuz-*-cloud-amd64"}
	if cache, err := os.UserCacheDir(); err == nil {
		patterns = append(patterns, filepath.Join(cache, "fsconv-ci/kernel", patterns[0]))
	}
	return installed(t, patterns...)
}

// busyboxRoot returns a tarball with owners and a device that its user could not create.
func busyboxRoot(t *testing.T) []byte {
	t.Helper()
	installed(t, "/usr/share/doc/busybox-static") // The other busybox needs libraries.
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	add := func(h tar.Header, content []byte) {
		h.Size, h.ModTime = int64(len(content)), time.Unix(1_700_000_000, 0)
		must(t, w.WriteHeader(&h))
		_, err := w.Write(content)
		must(t, err)
	}
	add(tar.Header{Name: "bin/busybox", Mode: 0o755}, readFile(t, installed(t, "/bin/busybox")))
	add(tar.Header{Name: "dev/console", Mode: 0o600, Typeflag: tar.TypeChar, Devmajor: 5, Devminor: 1}, nil)
	add(tar.Header{Name: "etc/init", Mode: 0o755}, []byte(guestInit))
	add(tar.Header{Name: "home/ann/", Mode: 0o700, Uid: 100_000, Gid: 100}, nil)
	add(tar.Header{Name: "proc/", Mode: 0o555}, nil)
	add(tar.Header{Name: "sbin/init", Mode: 0o777, Typeflag: tar.TypeSymlink, Linkname: "../etc/init"}, nil)
	must(t, w.Close())
	return archive.Bytes()
}

// bootUEFI starts a PC with OVMF and image as its NVMe drive, waits until it
// turns itself off, and returns what it sent to its first serial port.
func bootUEFI(t *testing.T, image string) string {
	t.Helper()
	qemu := testkit.Judge(t, "qemu-system-x86_64",
		"-nic", "none", "-nodefaults", "-no-reboot", "-display", "none", "-serial", "stdio",
		"-m", "512", "-bios", installed(t, "/usr/share/ovmf/OVMF.fd"),
		"-drive", "format=raw,if=none,id=disk,file="+strings.ReplaceAll(image, ",", ",,"),
		"-device", "nvme,drive=disk,serial=1")
	var console strings.Builder
	qemu.Stdout, qemu.Stderr = &console, &console
	must(t, qemu.Start())
	watchdog := time.AfterFunc(bootLimit, func() { _ = qemu.Process.Kill() })
	defer watchdog.Stop()
	if err := qemu.Wait(); err != nil {
		t.Fatalf("QEMU: %v\nconsole: %q", err, console.String())
	}
	return console.String()
}

// cutPartition copies a partition to a file, and returns that and the
// partition's GUID. It takes sfdisk's word for both.
func cutPartition(t *testing.T, image string, number int) (path, guid string) {
	t.Helper()
	dump := testkit.Run(t, "sfdisk", "--dump", image)
	lines := regexp.MustCompile(`start=.*`).FindAllString(dump, -1)
	if len(lines) < number {
		t.Fatalf("there is no partition %d:\n%s", number, dump)
	}
	const sectorSize = 512
	var start, size int
	var kind string
	_, err := fmt.Sscanf(lines[number-1], "start=%d, size=%d, type=%36s, uuid=%36s", &start, &size, &kind, &guid)
	must(t, err)
	path = filepath.Join(t.TempDir(), "partition.img")
	writeFile(t, path, readFile(t, image)[start*sectorSize:][:size*sectorSize])
	return path, strings.ToLower(guid)
}
