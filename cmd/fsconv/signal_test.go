//go:build unix

package main

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// bigFile returns a directory whose file "big" overfills any pipe.
func bigFile(t *testing.T) string {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "big"), bytes.Repeat([]byte("data"), 1<<20), 0o666))
	return dir
}

func wantInterrupted(t *testing.T, cmd *exec.Cmd, signal os.Signal, stderr *bytes.Buffer) {
	t.Helper()
	must(t, cmd.Process.Signal(signal))
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != statusFailed || stderr.String() != "fsconv: interrupted\n" {
		t.Errorf("got %v and %q, want status 2 and one line", err, stderr)
	}
}

func TestSignalWhileWaitingForInput(t *testing.T) {
	archive, err := exec.Command("fsconv", "convert", bigFile(t), "-o", "-", "--to", "tar").Output()
	must(t, err)
	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			out := filepath.Join(dir, "out.lxfs")
			must(t, os.WriteFile(out, []byte("earlier"), 0o666))
			var stderr bytes.Buffer
			cmd := exec.CommandContext(t.Context(), "fsconv", "convert", "-", "-o", out)
			cmd.Stderr = &stderr
			stdin, err := cmd.StdinPipe()
			must(t, err)
			must(t, cmd.Start())
			_, err = stdin.Write(archive[:len(archive)/2]) // returns once fsconv is reading
			must(t, err)
			wantInterrupted(t, cmd, signal, &stderr)

			entries, _ := os.ReadDir(dir)
			if data, _ := os.ReadFile(out); string(data) != "earlier" || len(entries) != 1 {
				t.Errorf("the output has %d bytes and its folder holds %v", len(data), entries)
			}
		})
	}
}

// startReading starts fsconv and returns its output, of which it has read a byte.
func startReading(t *testing.T, args ...string) (*exec.Cmd, io.Closer, *bytes.Buffer) {
	cmd, stderr := exec.CommandContext(t.Context(), "fsconv", args...), new(bytes.Buffer)
	cmd.Stderr = stderr
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	_, err = io.ReadFull(stdout, make([]byte, 1))
	must(t, err)
	return cmd, stdout, stderr
}

func TestSignalWhileOutputIsBlocked(t *testing.T) {
	t.Parallel()
	cmd, _, stderr := startReading(t, "convert", bigFile(t), "-o", "-", "--to", "tar", "--quiet")
	wantInterrupted(t, cmd, syscall.SIGINT, stderr)
}

func TestClosedPipeIsQuiet(t *testing.T) {
	t.Parallel()
	dir := bigFile(t)
	for _, args := range [][]string{
		{"ls", "-R", dir}, {"ls", "--json", dir}, {"cat", dir, "big"}, {"diff", dir, t.TempDir()},
		{"convert", dir, "-o", "-", "--to", "tar"}, {"convert", dir, "-o", "-", "--to", "ext4", "--dry-run"}, {"formats"},
	} {
		reader, writer, err := os.Pipe()
		must(t, err)
		must(t, reader.Close())
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), "fsconv", args...)
		cmd.Stdout, cmd.Stderr = writer, &stderr
		if err := cmd.Run(); err == nil || stderr.Len() > 0 {
			t.Errorf("%q: got %v and %q, want a failure with no message", args, err, &stderr)
		}
		must(t, writer.Close())
	}
}

func TestClosedPipeLeavesNoBlockMap(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	cmd, stdout, stderr := startReading(t, "convert", bigFile(t), "-o", "-", "--to", "tar", "--bmap", filepath.Join(out, "map"))
	must(t, stdout.Close())
	err := cmd.Wait()
	if left, _ := os.ReadDir(out); err == nil || stderr.Len() > 0 || len(left) > 0 {
		t.Errorf("got %v and %q, and %v is left", err, stderr, left)
	}
}
