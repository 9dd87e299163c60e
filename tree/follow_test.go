package tree

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestFollowSymlinks(t *testing.T) {
	for _, c := range []struct{ name, from, want, skipped string }{
		{"chain", "a->b b->/d/f d/f=1", "a=1 b=1 d/ d/f=1", ""},
		{"directory", "d/f=1 d/g=>d/f d/up->../z l->d z=2", "d/ d/f=1 d/g=>d/f d/up=2 l/ l/f=1 l/g=1 l/up=2 z=2", ""},
		{"dot-dot after a link", "a->d/e b->a/../f d/e/ d/f=1", "a/ b=1 d/ d/e/ d/f=1", ""},
		{"link with two names", "a/f=1 a/l->f b/f=2 b/l=>a/l", "a/ a/f=1 a/l=1 b/ b/f=2 b/l=2", ""},
		{"dangling", "d/l->/etc/passwd e->d", "d/ e/", "/d/l /e/l"},
		{"loop", "a->b b->a", "", "/a /b"},
		{"ancestor", "d/here->. d/root->/", "d/", "/d/here /d/root"},
		{"each other", "a/x->../b b/y->../a", "a/ a/x/ b/ b/y/", "/a/x/y /b/y/x"},
	} {
		t.Run(c.name, func(t *testing.T) {
			root, skipped := build(t, strings.Fields(c.from)...), strings.Fields(c.skipped)
			if len(skipped) > 0 {
				_, err := FollowSymlinks(root, FitOptions{})
				wantUnsupported(t, err, skipped...)
			}
			notes, err := FollowSymlinks(root, FitOptions{SkipUnsupported: len(skipped) > 0, Strict: true})
			if err != nil || notes[0].Loss != (len(skipped) > 0) || notes[0].Loss && !slices.Equal(notes[0].Paths, skipped) {
				t.Errorf("got %+v, %v", notes, err)
			}
			wantTree(t, root, strings.Fields(c.want)...)
		})
	}
}

func TestFollowSymlinksBoundsItsCopies(t *testing.T) {
	var doubling []string
	for i := range 35 {
		doubling = append(doubling, fmt.Sprintf("%d/a->/%d", i, i+1), fmt.Sprintf("%d/b->/%d", i, i+1))
	}
	_, err := FollowSymlinks(build(t, doubling...), FitOptions{MaxPaths: 10000, SkipUnsupported: true})
	wantUnsupported(t, err, "more than 10000 paths")

	root := build(t, "d/a=", "d/b=", "l->d")
	_, err = FollowSymlinks(root, FitOptions{MaxPaths: 2})
	wantUnsupported(t, err, "more than 2 paths")
	if _, err := FollowSymlinks(root, FitOptions{MaxPaths: 3}); err != nil {
		t.Error(err)
	}
}
