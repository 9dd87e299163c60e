package main

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// sourceFiles reads the files at and below names. It leaves out Go files, hidden
// files and what .gitignore files name, such as the images that the examples
// have built. Modes are not read, since they depend on who made the clone.
func sourceFiles(source fs.FS, names ...string) (files, error) {
	ignored, err := ignoredIn(source, ".")
	if err != nil {
		return nil, err
	}
	ignored = append(ignored, "**/*.go", "**/testdata", "**/.?*")
	found := files{}
	visit := func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		skip := slices.ContainsFunc(ignored, func(glob string) bool { return doublestar.MatchUnvalidated(glob, name) })
		switch {
		case skip && entry.IsDir():
			return fs.SkipDir
		case skip:
			return nil
		case entry.IsDir():
			more, err := ignoredIn(source, name)
			ignored = append(ignored, more...)
			return err
		case !entry.Type().IsRegular():
			return fmt.Errorf("%s is not a regular file, which not every platform could unpack (replace it, or ignore it)", name)
		}
		data, err := fs.ReadFile(source, name)
		found[name] = file{data: data}
		return err
	}
	for _, name := range names {
		if err := fs.WalkDir(source, name, visit); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// ignoredIn returns the patterns of dir's .gitignore, as globs for whole paths.
func ignoredIn(source fs.FS, dir string) (globs []string, err error) {
	name := path.Join(dir, ".gitignore")
	text, err := fs.ReadFile(source, name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for line := range strings.Lines(string(text)) {
		switch pattern := strings.TrimSuffix(strings.TrimSpace(line), "/"); {
		case pattern == "" || pattern[0] == '#':
		case pattern[0] == '!':
			return nil, fmt.Errorf("%s: the exception %q is not understood (narrow the pattern before it)", name, pattern)
		case strings.Contains(pattern, "/"):
			globs = append(globs, path.Join(dir, pattern))
		default:
			globs = append(globs, path.Join(dir, "**", pattern))
		}
	}
	return globs, err
}
