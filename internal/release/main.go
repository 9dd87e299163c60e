// Release builds all that a release of fsconv consists of: an archive for each
// platform, a Debian package for each of Linux's, and their checksums.
//
//	go run ./internal/release [--version v1.2.3] [--targets linux/amd64] [--output DIR]
//
// It needs only Go. The same source, version, time and Go toolchain give the
// same bytes. See docs/install.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	var (
		named   = flag.String("version", "", "the `VERSION`, such as v1.2.3 (default: from the git tag)")
		targets = flag.String("targets", allTargets, "build for this `LIST` of platforms")
		output  = flag.String("output", "", "write to `DIR` (default: dist, in the source tree)")
	)
	flag.Parse()
	if flag.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q (see --help)", flag.Arg(0))
	}
	r := release{toolchain: pinned, output: *output, log: os.Stdout}
	var err error
	if r.targets, err = parseTargets(*targets); err != nil {
		return err
	}
	root, err := command(ctx, "", pinned.env, "go", "list", "-m", "-f", "{{.Dir}}")
	if err != nil {
		return err
	}
	if r.root = strings.TrimSpace(root); r.output == "" {
		r.output = filepath.Join(r.root, "dist")
	}
	if r.version, err = findVersion(ctx, r.root, *named); err != nil {
		return err
	}
	if r.time, err = findTime(ctx, r.root, os.Getenv("SOURCE_DATE_EPOCH")); err != nil {
		return err
	}
	return r.write(ctx)
}
