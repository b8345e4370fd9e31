// Package trace keeps what a person needs to diagnose a line: counts, response times and, while somebody
// watches, the frames. A Recorder travels in the context of the driver or gateway that it belongs to.
package trace

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// Lease is how long frames are kept after somebody last asked for them.
	Lease = 30 * time.Second
	// MaxFrames is how many frames are kept.
	MaxFrames = 500
	// MaxFrameSize is how many bytes are kept of each.
	MaxFrameSize = 2048
)

// Bounds are the upper ends of the classes of response time. A last class takes the rest.
var Bounds = [...]time.Duration{
	3 * time.Millisecond, 10 * time.Millisecond, 30 * time.Millisecond, 100 * time.Millisecond,
	300 * time.Millisecond, time.Second, 3 * time.Second,
}

// Counts are what has happened since a recorder was made.
type Counts struct {
	Sent, Received uint64 // frames
	Timeouts       uint64 // requests that met silence
	Errors         uint64 // refusals, and failures of the line
	Discarded      uint64 // frames that were damaged, unknown or from a stranger
	Outages        uint64

	LastProblem   string
	LastProblemAt time.Time

	Replies              uint64
	Last, Longest, Total time.Duration // of the replies
	Classes              [len(Bounds) + 1]uint64
}

// Frame is what went over a line in one piece.
type Frame struct {
	Number uint64 // from 1, without gaps
	Time   time.Time
	Sent   bool
	Bytes  []byte
}

// Recorder records for one device or gateway. It is safe for concurrent use. The zero value is ready, and
// a nil one records nothing.
type Recorder struct {
	watched atomic.Bool

	mu     sync.Mutex
	counts Counts
	frames []Frame
	number uint64
	lease  *time.Timer
}

type contextKey struct{}

// With returns a context that carries the recorder.
func With(ctx context.Context, r *Recorder) context.Context {
	return context.WithValue(ctx, contextKey{}, r)
}

// From returns the context's recorder, which may be nil.
func From(ctx context.Context) *Recorder {
	r, _ := ctx.Value(contextKey{}).(*Recorder)
	return r
}

// Watched reports whether frames are being kept.
func (r *Recorder) Watched() bool { return r != nil && r.watched.Load() }

func (r *Recorder) locked(change func()) {
	if r != nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		change()
	}
}

// Sent notes a frame that went out. It only borrows the bytes. Leave out frames that hold a secret.
func (r *Recorder) Sent(frame []byte) {
	r.locked(func() { r.counts.Sent++; r.keep(true, frame) })
}

// Received notes a frame that came in. It only borrows the bytes.
func (r *Recorder) Received(frame []byte) {
	r.locked(func() { r.counts.Received++; r.keep(false, frame) })
}

func (r *Recorder) keep(sent bool, frame []byte) {
	if !r.watched.Load() || len(frame) == 0 {
		return
	}
	if len(r.frames) == MaxFrames {
		r.frames = r.frames[1:]
	}
	r.number++
	r.frames = append(r.frames, Frame{r.number, time.Now(), sent, slices.Clone(frame[:min(len(frame), MaxFrameSize)])})
}

// Replied notes how long the answer to a request took.
func (r *Recorder) Replied(took time.Duration) {
	r.locked(func() {
		c := &r.counts
		class, _ := slices.BinarySearch(Bounds[:], took)
		c.Replies++
		c.Classes[class]++
		c.Last, c.Longest, c.Total = took, max(c.Longest, took), c.Total+took
	})
}

// TimedOut notes a request that met silence.
func (r *Recorder) TimedOut(cause error) { r.locked(func() { r.problem(&r.counts.Timeouts, cause) }) }

// Failed notes a refusal, or a failure of the line.
func (r *Recorder) Failed(cause error) { r.locked(func() { r.problem(&r.counts.Errors, cause) }) }

// Discarded notes a frame that was dropped.
func (r *Recorder) Discarded(cause error) { r.locked(func() { r.problem(&r.counts.Discarded, cause) }) }

// Lost notes an outage.
func (r *Recorder) Lost(cause error) { r.locked(func() { r.problem(&r.counts.Outages, cause) }) }

func (r *Recorder) problem(count *uint64, cause error) {
	*count++
	r.counts.LastProblem, r.counts.LastProblemAt = cause.Error(), time.Now()
}

// Counts returns the counts so far.
func (r *Recorder) Counts() (counts Counts) {
	r.locked(func() { counts = r.counts })
	return counts
}

// Watch keeps frames for another Lease, and returns those that have a higher number than after. Their
// bytes must not be changed.
func (r *Recorder) Watch(after uint64) (frames []Frame) {
	r.locked(func() {
		if r.lease == nil {
			r.lease = time.AfterFunc(Lease, func() {
				r.locked(func() { r.watched.Store(false); r.frames = nil })
			})
		}
		r.lease.Reset(Lease)
		r.watched.Store(true)
		if after > r.number {
			after = 0 // the number is that of a recorder before this one
		}
		frames = slices.Clone(r.frames[len(r.frames)-int(min(r.number-after, uint64(len(r.frames)))):])
	})
	return frames
}
