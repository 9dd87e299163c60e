package main

import (
	"bufio"
	"strings"
	"testing"
)

func TestFormatThatIsOnlyRead(t *testing.T) {
	var out strings.Builder
	c := &console{out: bufio.NewWriter(&out)}
	f := formatReport{Name: "old", Read: true}
	c.printFormats([]formatReport{f})
	f.print(c)
	if err := c.out.Flush(); err != nil {
		t.Fatal(err)
	}
	if want := "FORMAT  READ  WRITE\nold     yes   no\nold: read, but not written\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
	got, err := encodeJSON(f, "")
	if want := `{"name":"old","read":true,"write":false}`; got != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestTheLargestVolumeFollowsTheOptions(t *testing.T) {
	f, err := describeFormat("lfs", map[string]string{"block-size": "1024"})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	c := &console{out: bufio.NewWriter(&out)}
	f.print(c)
	if err := c.out.Flush(); err != nil {
		t.Fatal(err)
	}
	if want := "volume size:      4 TiB (4398046511104 bytes)"; !strings.Contains(out.String(), want) {
		t.Errorf("%q is not in:\n%s", want, out.String())
	}
}
