// Bench times fsconv against its peers and checks its claims of scale.
//
//	go run ./internal/bench [flags]
//
// rows.go lists what is measured, and inputs.go what it is measured on. The
// method is in docs/performance.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// options holds the command line.
type options struct {
	dir, rootfs, fsconv string
	markdown, chart     string
	only                *regexp.Regexp
	runs                int
	scale               float64
}

func main() {
	var err error
	if len(os.Args) > 2 && os.Args[1] == launchArgument {
		err = launch(os.Args[2:])
	} else {
		err = run(parseFlags())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func parseFlags() options {
	o := options{only: regexp.MustCompile("")}
	flag.StringVar(&o.dir, "dir", defaultDir(), "keep the inputs, and write the outputs, in `DIR`")
	flag.StringVar(&o.rootfs, "rootfs", "", "take the Debian root from this uncompressed `TAR` (default: run mmdebstrap)")
	flag.StringVar(&o.fsconv, "fsconv", "", "measure this `BINARY` (default: build ./cmd/fsconv)")
	flag.StringVar(&o.markdown, "markdown", "", "write the figures to `FILE` as Markdown")
	flag.StringVar(&o.chart, "chart", "", "draw the figures in `FILE` as SVG")
	flag.IntVar(&o.runs, "runs", 3, "take the median of `N` runs")
	flag.Float64Var(&o.scale, "scale", 1, "shrink the inputs to this `SHARE` of their size")
	flag.Func("only", "run the rows whose name matches `REGEXP`", func(text string) (err error) {
		o.only, err = regexp.Compile(text)
		return err
	})
	flag.Parse()
	return o
}

// defaultDir avoids the temporary folder, which is often in memory.
func defaultDir() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		dir = os.TempDir()
	}
	return filepath.Join(dir, "fsconv-bench")
}

func run(o options) error {
	var chosen []row
	for _, r := range rows {
		if o.only.MatchString(r.name) {
			chosen = append(chosen, r)
		}
	}
	switch {
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q (pick rows with --only)", flag.Arg(0))
	case o.runs < 1:
		return fmt.Errorf("--runs is %d, and must be 1 or more", o.runs)
	case !(o.scale >= 0.001 && o.scale <= 1):
		return fmt.Errorf("--scale is %g, and must be from 0.001 to 1", o.scale)
	case len(chosen) == 0:
		return fmt.Errorf("no row's name matches %q (docs/performance.md lists them)", o.only)
	}
	w, err := openWorkspace(o)
	if err != nil {
		return err
	}
	setup, err := w.describe()
	if err != nil {
		return err
	}
	fmt.Printf("%s\n\n", setup)
	printHeading(os.Stdout)

	var results []result
	var failures []error
	for _, r := range chosen {
		res, err := w.measure(r)
		var absent missing
		switch {
		case errors.As(err, &absent):
			fmt.Printf("%-16s skipped: %v\n", r.name, absent)
		case err != nil:
			fmt.Printf("%-16s FAILED\n", r.name)
			failures = append(failures, fmt.Errorf("%s: %w", r.name, err))
		default:
			printResult(os.Stdout, res)
			results = append(results, res)
		}
	}
	return errors.Join(append(failures,
		os.RemoveAll(w.path("out")),
		save(o.markdown, markdown(setup, results)),
		save(o.chart, chart(results)))...)
}

// save writes a report, unless it has no name.
func save(name, text string) error {
	if name == "" {
		return nil
	}
	return os.WriteFile(name, []byte(text), 0o666)
}
