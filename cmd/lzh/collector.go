package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	// garbageRoom is how far the heap may always grow between two collections, up to Go's usual doubling.
	garbageRoom = 128 << 20
	// leastGCPercent is its growth where that is more. A large heap is nearly all points, which stay.
	leastGCPercent = 10
	usualGCPercent = 100
	// largeHeap takes so long to mark that a request must not be made to do it.
	largeHeap = 256 << 20
)

func userTunesCollector() bool { return os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" }

// limitGarbage keeps the collector from doubling a large heap, until ctx ends.
func limitGarbage(ctx context.Context) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for set := usualGCPercent; !userTunesCollector() && wake.Sleep(ctx, time.Second); {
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

// collectEarly collects a large heap when half of its room is used, until ctx ends. On a calm server Go would wait until
// the room is nearly gone, and then have the next large request do a second's marking before it may go on.
func collectEarly(ctx context.Context) {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/goal:bytes"}}
	for pause := time.Second; !userTunesCollector() && wake.Sleep(ctx, pause); {
		metrics.Read(heap)
		live, used, goal := heap[0].Value.Uint64(), heap[1].Value.Uint64(), heap[2].Value.Uint64()
		if pause = time.Second; live < largeHeap {
			continue
		}
		if pause = 100 * time.Millisecond; used > (live+goal)/2 {
			runtime.GC()
		}
	}
}
