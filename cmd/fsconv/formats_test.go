package main

import (
	"bufio"
	"strings"
	"testing"
)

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
