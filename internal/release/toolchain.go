package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

const (
	mainPackage = "./cmd/fsconv"
	allTargets  = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"
)

// A target is a platform, in Go's names. Debian has the same for these architectures.
type target struct{ os, arch string }

var host = target{runtime.GOOS, runtime.GOARCH}

func (t target) String() string { return t.os + "/" + t.arch }

func (t target) program() string {
	if t.os == "windows" {
		return programName + ".exe"
	}
	return programName
}

func parseTargets(list string) ([]target, error) {
	var targets []target
	for name := range strings.SplitSeq(list, ",") {
		if !slices.Contains(strings.Split(allTargets, ","), name) {
			return nil, fmt.Errorf("unknown target %q (choose from %s)", name, allTargets)
		}
		system, arch, _ := strings.Cut(name, "/")
		if t := (target{system, arch}); !slices.Contains(targets, t) {
			targets = append(targets, t)
		}
	}
	return targets, nil
}

// A toolchain is how Go is run.
type toolchain struct{ flags, env []string }

// pinned keeps the machine's paths and settings out of the program. No value is
// empty, since Go would then take the one that `go env -w` stored.
var pinned = toolchain{
	flags: []string{"-trimpath", "-buildvcs=false"},
	env:   []string{"CGO_ENABLED=0", "GOFLAGS=-mod=readonly", "GOWORK=off", "GOAMD64=v1", "GOARM64=v8.0", "GOFIPS140=off"},
}

// goFor runs Go in the source tree, for a target.
func (r *release) goFor(ctx context.Context, t target, args ...string) (string, error) {
	return command(ctx, r.root, slices.Concat(r.toolchain.env, []string{"GOOS=" + t.os, "GOARCH=" + t.arch}), "go", args...)
}

// compile builds the program below dir, and returns its path.
func (r *release) compile(ctx context.Context, t target, dir string) (string, error) {
	path := filepath.Join(dir, t.os+"-"+t.arch, t.program())
	build := []string{"build", "-o", path, "-ldflags", "-s -w -X main.releaseVersion=" + r.version.tag()}
	_, err := r.goFor(ctx, t, slices.Concat(build, r.toolchain.flags, []string{mainPackage})...)
	return path, err
}

// command runs a program in dir with additions to the environment, and returns
// its standard output.
func command(ctx context.Context, dir string, env []string, name string, args ...string) (string, error) {
	var messages strings.Builder
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), env...), &messages
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", name, args[0], errorWith(err, messages.String()))
	}
	return string(out), nil
}

func errorWith(err error, messages string) error {
	if messages = strings.TrimSpace(messages); messages == "" {
		return err
	}
	return fmt.Errorf("%w\n%s", err, messages)
}
