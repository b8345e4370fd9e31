package main

import (
	"context"
	"runtime"
	"runtime/debug"
	"testing"
	"testing/synctest"
	"time"
)

func TestALargeHeapGrowsLess(t *testing.T) {
	for megabytes, want := range map[uint64]int{0: 100, 128: 100, 256: 50, 512: 25, 1280: 10, 10_000: 10} {
		if got := gcPercent(megabytes << 20); got != want {
			t.Errorf("%d MB may grow by %d %%, want %d", megabytes, got, want)
		}
	}
}

func TestALargeHeapIsCollectedAtHalfOfItsRoom(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	t.Setenv("GOMEMLIMIT", "")
	forced := func() uint32 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return stats.NumForcedGC
	}
	live := make([]byte, largeHeap) // never touched, so it takes no memory
	for _, c := range []struct {
		gogc    string
		percent int // of the room that is used; Go itself waits for 70 or more
		want    uint32
	}{{"", 40, 0}, {"", 60, 1}, {"100", 60, 0}} {
		t.Setenv("GOGC", c.gogc)
		runtime.GC()
		before := forced()
		runtime.KeepAlive(make([]byte, largeHeap/100*c.percent))
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
			defer cancel()
			collectEarly(ctx)
		})
		if got := forced() - before; got != c.want {
			t.Errorf("%+v: %d collections", c, got)
		}
	}
	runtime.KeepAlive(live)
}
