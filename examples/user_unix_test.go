//go:build unix

package examples_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

const nobody = 65534

// unprivileged makes cmd run as an ordinary user. A test that is root hands
// dirs, each made by t.TempDir, to the user nobody, and runs cmd as that user.
func unprivileged(t *testing.T, cmd *exec.Cmd, dirs ...string) {
	t.Helper()
	if os.Geteuid() != 0 {
		return
	}
	for _, dir := range dirs {
		must(t, os.Chmod(filepath.Dir(dir), 0o755))
		eachPath(t, dir, func(path string, _ fs.FileInfo) error {
			return os.Lchown(path, nobody, nobody)
		})
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
}
