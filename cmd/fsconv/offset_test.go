package main

import "testing"

func TestOffsetsAreNotRounded(t *testing.T) {
	for offset, want := range map[int64]string{0: "0 B", 32256: "32256 B", 1 << 20: "1 MiB", 1027 << 20: "1027 MiB"} {
		if got := exactOffset(offset); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
