package transport

import (
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
)

// recording tells the recorder of a turn's holder what passes over the line. All that is heard between two
// sends counts as one frame, and the time to its last byte as the response time.
type recording struct {
	to      *trace.Recorder
	sentAt  time.Time // zero once the send is accounted for
	heardAt time.Time // zero while nothing has been heard since
	heard   []byte    // kept only while somebody watches
}

func (r *recording) sent(frame []byte) {
	r.settle()
	r.sentAt = time.Now()
	r.to.Sent(frame)
}

func (r *recording) received(b []byte) {
	r.heardAt = time.Now()
	if r.to.Watched() && len(r.heard) < trace.MaxFrameSize {
		r.heard = append(r.heard, b...)
	}
}

func (r *recording) settle() {
	if !r.heardAt.IsZero() {
		r.to.Received(r.heard)
		if !r.sentAt.IsZero() {
			r.to.Replied(r.heardAt.Sub(r.sentAt))
		}
	}
	*r = recording{to: r.to}
}

// end closes the turn with the error of its exchange.
func (r *recording) end(err error) {
	_, broken := errors.AsType[lineError](err)
	silent := !r.sentAt.IsZero() && r.heardAt.IsZero() && !broken
	r.settle()
	switch {
	case err == nil:
	case silent:
		r.to.TimedOut(err)
	default:
		r.to.Failed(err)
	}
}

// lineError is a failure of the port itself.
type lineError struct{ error }

func (e lineError) Unwrap() error { return e.error }
