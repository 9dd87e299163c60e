package main

import "testing"

func TestGCPercentShrinksAsTheHeapGrows(t *testing.T) {
	for live, want := range map[uint64]int{0: 800, 1 << 20: 800, 48 << 20: 100, 96 << 20: 50, 1 << 40: 25} {
		if got := gcPercent(live); got != want {
			t.Errorf("gcPercent(%d) = %d, want %d", live, got, want)
		}
	}
}
