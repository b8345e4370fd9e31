package trace_test

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
)

func TestFramesAreKeptOnlyWhileSomebodyWatches(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r trace.Recorder
		r.Sent([]byte{1})
		if frames := r.Watch(0); len(frames) != 0 {
			t.Fatalf("kept %v unwatched", frames)
		}
		borrowed := []byte{2}
		r.Sent(borrowed)
		borrowed[0] = 3
		r.Received(borrowed)
		if f := r.Watch(0); len(f) != 2 || !f[0].Sent || f[0].Bytes[0] != 2 || f[1].Sent || f[1].Bytes[0] != 3 {
			t.Fatalf("got %v", f)
		}
		if f := r.Watch(1); len(f) != 1 || f[0].Number != 2 {
			t.Fatalf("after the first: %v", f)
		}
		if f := r.Watch(77); len(f) != 2 {
			t.Fatalf("after a number from before a restart: %v", f)
		}
		for range 2 * trace.MaxFrames {
			r.Sent(make([]byte, trace.MaxFrameSize+1))
		}
		if f := r.Watch(2); len(f) != trace.MaxFrames || f[0].Number != 3+trace.MaxFrames || len(f[0].Bytes) != trace.MaxFrameSize {
			t.Fatalf("kept %d frames from number %d", len(f), f[0].Number)
		}
		time.Sleep(trace.Lease + time.Second)
		if r.Watched() || len(r.Watch(0)) != 0 {
			t.Error("frames outlast the lease")
		}
	})
}

func TestCounts(t *testing.T) {
	var r trace.Recorder
	for _, ms := range []int{3, 4, 5000, 20} {
		r.Replied(time.Duration(ms) * time.Millisecond)
	}
	r.TimedOut(errors.New("silence"))
	r.Discarded(errors.New("checksum"))
	c := r.Counts()
	if c.Classes != [...]uint64{1, 1, 1, 0, 0, 0, 0, 1} || c.Last != 20*time.Millisecond || c.Longest != 5*time.Second ||
		c.Total != 5027*time.Millisecond || c.Timeouts != 1 || c.Discarded != 1 || c.Errors != 0 || c.LastProblem != "checksum" {
		t.Errorf("got %+v", c)
	}
	none := trace.From(t.Context())
	none.Sent([]byte{1})
	if none.Counts() != (trace.Counts{}) {
		t.Error("a nil recorder counts")
	}
}
