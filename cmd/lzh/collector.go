package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// garbageRoom is how far the heap may always grow between two collections, up to Go's usual doubling.
	garbageRoom = 128 << 20
	// leastGCPercent is its growth where that is more. A large heap is nearly all points, which stay.
	leastGCPercent = 10
	usualGCPercent = 100
)

// limitGarbage keeps the collector from doubling a large heap, until ctx ends. It leaves the collector alone if
// the user has set it.
func limitGarbage(ctx context.Context) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for set, ticks := usualGCPercent, time.Tick(time.Second); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		metrics.Read(live)
		if percent := gcPercent(live[0].Value.Uint64()); percent != set {
			set = percent
			debug.SetGCPercent(percent)
		}
	}
}

func gcPercent(live uint64) int {
	return max(leastGCPercent, int(usualGCPercent*garbageRoom/max(live, garbageRoom)))
}
