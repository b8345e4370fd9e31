package main

import "testing"

func TestOnlyALargeHeapIsCollectedEarly(t *testing.T) {
	for megabytes, want := range map[uint64]int{0: 100, 128: 100, 256: 50, 512: 25, 1280: 10, 10_000: 10} {
		if got := gcPercent(megabytes << 20); got != want {
			t.Errorf("%d MB may grow by %d %%, want %d", megabytes, got, want)
		}
	}
}
