//go:build !unix

package examples_test

import (
	"os/exec"
	"testing"
)

// unprivileged leaves cmd as it is: this system has no root to step down from.
func unprivileged(*testing.T, *exec.Cmd, ...string) {}
