package manifest

import (
	"errors"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// host returns where a relative path of a test's manifest leads.
func host(path string) string { return filepath.Join("base", path) }

func mustParse(t *testing.T, text string, o Options) *Manifest {
	t.Helper()
	m, err := Parse([]byte(text), "m.yaml", "base", o)
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, text)
	}
	return m
}

// volume returns a manifest of one LXFS partition with further keys from line 3.
func volume(lines ...string) string {
	return "partitions:\n- format: lxfs\n  " + strings.Join(lines, "\n  ") + "\n"
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

// wantErrors checks that text has exactly these mistakes. Each is a place,
// a space, and words of the message.
func wantErrors(t *testing.T, text string, o Options, want ...string) {
	t.Helper()
	m, err := Parse([]byte(text), "m.yaml", "base", o)
	var errs Errors
	if !errors.As(err, &errs) || m != nil {
		t.Fatalf("got %+v, %v; want %q", m, err, want)
	}
	lines := strings.Split(err.Error(), "\n")
	if len(lines) != len(want) {
		t.Fatalf("got\n%v\nwant %q", err, want)
	}
	for i, line := range lines {
		place, words, _ := strings.Cut(want[i], " ")
		if !strings.HasPrefix(line, "m.yaml:"+place) || !strings.Contains(line, words) {
			t.Errorf("got  %s\nwant %s", line, want[i])
		}
	}
}
