package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A version is a semantic version without the "v": 1.2.3, 1.2.3-rc.1, 1.2.3+4.g5a6b7c8.
type version string

// untagged is the version of a tree that no tag leads to.
const untagged = "0.0.0"

var (
	semantic = regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z]+(\.[0-9A-Za-z]+)*)?(\+[0-9A-Za-z]+(\.[0-9A-Za-z]+)*)?$`)

	// described matches TAG-COMMITS-gHASH or a bare HASH, and then the mark of local changes.
	described = regexp.MustCompile(`^(?:(.+)-(\d+)-g)?([0-9a-f]+)(\.dirty)?$`)

	// earliest is the first time that a zip archive can hold.
	earliest = time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)
)

func (v version) tag() string { return "v" + string(v) }

// debian returns v so that dpkg, too, sorts a pre-release before its release.
func (v version) debian() string { return strings.Replace(string(v), "-", "~", 1) }

func parseVersion(text string) (version, error) {
	v := strings.TrimPrefix(text, "v")
	if !semantic.MatchString(v) {
		return "", fmt.Errorf("%q is not a version (give --version one such as v1.2.3 or v1.2.3-rc.1)", text)
	}
	return version(v), nil
}

// findVersion returns the named version, or else the tag's. Unless the tree is
// exactly what was tagged, the version goes on to say what it is.
func findVersion(ctx context.Context, root, named string) (version, error) {
	if named != "" {
		return parseVersion(named)
	}
	if !isClone(root) {
		return untagged + "+unknown", nil
	}
	out, err := command(ctx, root, nil, "git", "describe", "--tags", "--match=v[0-9]*", "--long", "--always", "--abbrev=12", "--dirty=.dirty")
	if err != nil {
		return "", err
	}
	m := described.FindStringSubmatch(strings.TrimSpace(out))
	if m == nil {
		return "", fmt.Errorf("git describes the tree as %q (give --version)", out)
	}
	switch tag, commits, hash, dirty := m[1], m[2], m[3], m[4]; {
	case tag == "":
		return parseVersion(untagged + "+g" + hash + dirty)
	case commits == "0" && dirty == "":
		return parseVersion(tag)
	default:
		return parseVersion(tag + "+" + commits + ".g" + hash + dirty)
	}
}

// findTime returns the time that epoch gives in seconds, or else the commit's,
// or else the earliest. It never asks the clock.
func findTime(ctx context.Context, root, epoch string) (time.Time, error) {
	if epoch == "" {
		if !isClone(root) {
			return earliest, nil
		}
		var err error
		if epoch, err = command(ctx, root, nil, "git", "log", "-1", "--no-show-signature", "--format=%ct"); err != nil {
			return time.Time{}, err
		}
	}
	seconds, err := strconv.ParseUint(strings.TrimSpace(epoch), 10, 32)
	if err != nil {
		return time.Time{}, fmt.Errorf("%q is not a time (set SOURCE_DATE_EPOCH to seconds since 1970)", epoch)
	}
	return time.Unix(max(int64(seconds), earliest.Unix()), 0).UTC(), nil
}

// isClone reports whether git can be asked about root itself, and not about a
// repository that merely lies around it.
func isClone(root string) bool {
	_, noGit := exec.LookPath("git")
	_, noClone := os.Stat(filepath.Join(root, ".git"))
	return noGit == nil && noClone == nil
}
