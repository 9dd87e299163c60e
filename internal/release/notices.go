package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var noticeFile = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)(\.txt|\.md)?$`)

// A linkedPackage is what `go list -json` says of a package.
type linkedPackage struct {
	Dir    string
	Module *linkedModule // nil in the standard library
}

type linkedModule struct {
	Path, Version, Dir string
	Main               bool
}

// notices returns the licences of all that is linked into a target's program.
func (r *release) notices(ctx context.Context, t target) ([]byte, error) {
	packages, err := r.linked(ctx, t)
	if err != nil {
		return nil, err
	}
	paths := map[string]string{} // by heading
	for _, p := range packages {
		names, err := noticesOf(p)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			paths[fmt.Sprintf("%s %s: %s", p.Module.Path, p.Module.Version, filepath.ToSlash(name))] = filepath.Join(p.Module.Dir, name)
		}
	}
	var out bytes.Buffer
	out.WriteString("The fsconv program contains the following software, under these terms.\n")
	rule := strings.Repeat("=", 79)
	for _, heading := range slices.Sorted(maps.Keys(paths)) {
		text, err := os.ReadFile(paths[heading])
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(&out, "\n%s\n%s\n%s\n\n%s\n", rule, heading, rule, bytes.TrimRight(text, "\r\n"))
	}
	return out.Bytes(), nil
}

// linked lists the packages in the program that are not ours. Go itself, with
// its standard library, counts as one.
func (r *release) linked(ctx context.Context, t target) ([]linkedPackage, error) {
	env, err := r.goFor(ctx, t, "env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	goVersion, goRoot, _ := strings.Cut(strings.TrimSpace(env), "\n")
	packages := []linkedPackage{{goRoot, &linkedModule{Path: "Go", Version: goVersion, Dir: goRoot}}}

	list, err := r.goFor(ctx, t, "list", "-deps", "-json=Dir,Module", mainPackage)
	if err != nil {
		return nil, err
	}
	for decoder := json.NewDecoder(strings.NewReader(list)); decoder.More(); {
		var p linkedPackage
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		if p.Module != nil && !p.Module.Main {
			packages = append(packages, p)
		}
	}
	return packages, nil
}

// noticesOf returns the licence files in a package's folder and in those above
// it, as paths in its module. Code that a module took over often has its own.
func noticesOf(p linkedPackage) (names []string, err error) {
	dir, err := filepath.Rel(p.Module.Dir, p.Dir)
	if err != nil {
		return nil, err
	}
	for ; ; dir = filepath.Dir(dir) {
		entries, err := os.ReadDir(filepath.Join(p.Module.Dir, dir))
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if !entry.IsDir() && noticeFile.MatchString(entry.Name()) {
				names = append(names, filepath.Join(dir, entry.Name()))
			}
		}
		if dir == "." {
			break
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s has no licence file in %s (use a copy that has one)", p.Module.Path, p.Module.Dir)
	}
	return names, nil
}
