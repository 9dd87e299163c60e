package main

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// noise returns a directory with one file that does not compress.
func noise(t *testing.T, seed byte) string {
	dir, data := t.TempDir(), make([]byte, 4<<20)
	_, err := rand.NewChaCha8([32]byte{seed}).Read(data)
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, "noise"), data, 0o666))
	return dir
}

// A folder is the content of each file in a directory, by name.
type folder map[string]string

func readFolder(t *testing.T, dir string) folder {
	entries, err := os.ReadDir(dir)
	must(t, err)
	f := folder{}
	for _, e := range entries {
		data, err := os.ReadFile(filepath.Join(dir, e.Name()))
		must(t, err)
		f[e.Name()] = string(data)
	}
	return f
}

func (f folder) String() string {
	return fmt.Sprint(mapped(slices.Sorted(maps.Keys(f)), func(name string) string { return fmt.Sprint(name, ":", len(f[name])) }))
}

// A target is the output flags of a conversion, and what they give when nothing fails.
type target struct {
	flags  []string
	source string
	whole  folder
}

// eachTarget runs a test for each way to write a file.
func eachTarget(t *testing.T, test func(*testing.T, target)) {
	t.Parallel()
	for _, flags := range []string{"-o a.ext2 --bmap map", "-o a.ext2.lz4 --bmap map", "-o a.ext2.qcow2"} {
		t.Run(flags, func(t *testing.T) {
			g := target{flags: strings.Fields(flags)}
			test(t, g.from(t, noise(t, 0)))
		})
	}
}

func (g target) from(t *testing.T, source string) target {
	dir := t.TempDir()
	g.source = source
	must(t, g.command(t, dir).Run())
	g.whole = readFolder(t, dir)
	return g
}

// command returns the conversion into dir, run by way of the given program, if any.
func (g target) command(t *testing.T, dir string, through ...string) *exec.Cmd {
	args := slices.Concat(through, []string{"fsconv", "convert", g.source, "--no-sync", "--quiet"}, g.flags)
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir = dir
	return cmd
}

// earlier puts the files of an earlier run in dir.
func (g target) earlier(t *testing.T, dir string) folder {
	for name := range g.whole {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("earlier"), 0o666))
	}
	return readFolder(t, dir)
}

func (g target) wantRefusal(t *testing.T, dir, want string, through ...string) {
	t.Helper()
	earlier, cmd := g.earlier(t, dir), g.command(t, dir, through...)
	message, err := cmd.CombinedOutput()
	if got := readFolder(t, dir); cmd.ProcessState.ExitCode() != statusFailed || !bytes.Contains(message, []byte(want)) || !maps.Equal(got, earlier) {
		t.Errorf("got %v and %q, and the folder has %v", err, message, got)
	}
}

func TestFileSizeLimit(t *testing.T) {
	eachTarget(t, func(t *testing.T, g target) {
		for _, sectors := range []int{1, 4096, (len(g.whole[g.flags[1]]) - 1) / 512} {
			g.wantRefusal(t, t.TempDir(), "file too large", "sh", "-c", fmt.Sprintf(`ulimit -f %d; exec "$@"`, sectors), "sh")
		}
	})
}

func TestFullDisk(t *testing.T) {
	eachTarget(t, func(t *testing.T, g target) {
		dir := t.TempDir()
		if err := unix.Mount("tmpfs", dir, "tmpfs", 0, "size=3m"); err != nil {
			t.Skip("cannot mount a tmpfs:", err)
		}
		defer func() { must(t, unix.Unmount(dir, unix.MNT_DETACH)) }()
		g.wantRefusal(t, dir, "no space left on device (make room")
	})
}

func TestDryRunRefusesAFolderThatCannotBeWritten(t *testing.T) {
	t.Parallel()
	// Not even root can make a file in /proc.
	for _, flags := range [][]string{{"-o", "/proc/a.tar"}, {"-o", "a.tar", "--bmap", "/proc/map"}} {
		g := target{source: t.TempDir(), flags: append(flags, "--dry-run")}
		g.wantRefusal(t, t.TempDir(), "writing /proc/")
	}
}

// awaitWritten returns once a process has written so many bytes, or has ended.
func awaitWritten(t *testing.T, pid, least int) {
	for {
		var ended unix.Siginfo
		must(t, unix.Waitid(unix.P_PID, pid, &ended, unix.WEXITED|unix.WNOHANG|unix.WNOWAIT, nil))
		counts, _ := os.ReadFile(fmt.Sprintf("/proc/%d/io", pid)) // refused while it ends
		var read, written int
		if _, _ = fmt.Sscanf(string(counts), "rchar: %d\nwchar: %d", &read, &written); written >= least || ended.Signo != 0 {
			return
		}
	}
}

// Wherever a signal lands, the outcome must be one of the two that are allowed.
func TestSignalsWhileWriting(t *testing.T) {
	eachTarget(t, func(t *testing.T, g target) {
		for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
			for _, written := range []int{4096, 2 << 20, 4 << 20} {
				dir := t.TempDir()
				want, cmd := g.earlier(t, dir), g.command(t, dir)
				must(t, cmd.Start())
				awaitWritten(t, cmd.Process.Pid, written)
				must(t, cmd.Process.Signal(signal))
				err := cmd.Wait()
				got := readFolder(t, dir)
				if err == nil || signal == syscall.SIGKILL && got[g.flags[1]] != "earlier" {
					want = maps.Clone(g.whole)
				}
				if err != nil && signal == syscall.SIGKILL {
					g.forgiveKill(dir, got, want)
				}
				if !maps.Equal(got, want) {
					t.Errorf("%v after %d bytes: got %v and %v, want %v", signal, written, err, got, want)
				}
			}
		}
	})
}

// forgiveKill takes out what SIGKILL may do: between the last system calls, lose
// the map or leave the whole image under a hidden name; and where files cannot
// be without a name, leave any hidden one.
func (g target) forgiveKill(dir string, got, want folder) {
	unnamed, err := os.OpenFile(dir, os.O_RDWR|unix.O_TMPFILE, 0o600)
	if err == nil {
		unnamed.Close()
	}
	maps.DeleteFunc(got, func(name, data string) bool {
		return strings.HasPrefix(name, ".fsconv-") && (err != nil || data == g.whole[g.flags[1]])
	})
	if _, ok := got["map"]; !ok {
		delete(want, "map")
	}
}

func TestTwoBuildsOntoOneOutput(t *testing.T) {
	eachTarget(t, func(t *testing.T, a target) {
		b, dir := a.from(t, noise(t, 1)), t.TempDir()
		for range 2 {
			first, second := a.command(t, dir), b.command(t, dir)
			must(t, first.Start())
			must(t, second.Run())
			must(t, first.Wait())
			if got := readFolder(t, dir); !maps.Equal(got, a.whole) && !maps.Equal(got, b.whole) {
				t.Errorf("%v is what neither wrote", got)
			}
		}
	})
}
