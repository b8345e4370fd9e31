package bdk3

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// The usual settings of a line.
var (
	Usual       = transport.Settings{Baud: 600, DataBits: 8, Parity: transport.EvenParity, StopBits: 1}
	UsualTiming = transport.Timing{Character: 100 * time.Millisecond, Idle: 55 * time.Millisecond}
)

// ErrUnacknowledged says that a telegram was sent, and may or may not have arrived.
var ErrUnacknowledged = errors.New("the partner does not acknowledge")

// longestFrame is the most bytes that FT1.2 allows.
const longestFrame = 261

// Procedure has the settings of one end of a line.
type Procedure struct {
	Origin  Origin
	Timeout time.Duration // for an acknowledgement, besides the time on the wire
	Retries int
}

// Link is one end of a line, on which each end has one telegram under way at most. One goroutine uses it.
type Link struct {
	Procedure
	Stream *transport.Stream
	// Deliver takes what the partner sends. Unless it fails, that is acknowledged with our next frame.
	Deliver func(Content) error
	// Heard is set by each good frame.
	Heard bool

	owed      bool // an acknowledgement
	answered  bool
	last      Telegram // that was delivered
	lastAt    time.Time
	doubtEnds time.Time // until then, an acknowledgement may be a late one
}

// Send returns once the partner has acknowledged. Nil stands for a test telegram.
func (l *Link) Send(ctx context.Context, content Content) error {
	return l.send(ctx, content, l.Retries)
}

// SendOnce is Send without repeats, which a partner need not tell from new telegrams.
func (l *Link) SendOnce(ctx context.Context, content Content) error { return l.send(ctx, content, 0) }

// Settle waits out the late acknowledgements of a telegram that was repeated or given up. They have no number, and
// would confirm the next one.
func (l *Link) Settle(ctx context.Context) error {
	for time.Now().Before(l.doubtEnds) {
		if err := l.Listen(ctx, l.doubtEnds, nil); err != nil {
			return err
		}
	}
	return nil
}

func (l *Link) send(ctx context.Context, content Content, retries int) error {
	f := Frame{Header: Sends}
	if content != nil {
		f.Data = content.Encode(l.Origin)
		if err := l.Settle(ctx); err != nil {
			return err
		}
	}
	for try := 0; try <= retries; try, f.Header = try+1, Sends|Repeats {
		if l.owed {
			l.owed, f.Header = false, f.Header|Acknowledges
		}
		frame, began := f.Encode(), time.Now()
		if err := l.Stream.Send(ctx, frame...); err != nil {
			return err
		}
		l.answered = false
		deadline := began.Add(l.Timeout + l.Stream.Address.WireTime(len(frame)+4))
		for late := false; !l.answered && !late; {
			late = !time.Now().Before(deadline)
			if err := l.Listen(ctx, deadline, nil); err != nil {
				return err
			}
		}
		if try > 0 || !l.answered {
			l.doubtEnds = time.Now().Add(l.Timeout)
		}
		if l.answered {
			trace.From(ctx).Replied(time.Since(began))
			return nil
		}
		trace.From(ctx).TimedOut(ErrUnacknowledged)
	}
	return ErrUnacknowledged
}

// Listen sends the acknowledgement that is owed, and takes one frame. It also returns at the deadline, and when wake
// signals. wake may be nil.
func (l *Link) Listen(ctx context.Context, deadline time.Time, wake <-chan struct{}) error {
	if l.owed {
		l.owed = false
		if err := l.Stream.Send(ctx, Frame{Header: Acknowledges}.Encode()...); err != nil {
			return err
		}
	}
	if ready, err := l.Stream.Await(ctx, deadline, wake); !ready {
		return err
	}
	f, err := ReadFrame(func() (byte, error) { return l.Stream.Next(ctx) })
	if errors.Is(err, ErrDamaged) || errors.Is(err, transport.ErrCut) {
		return l.Stream.Resynchronise(ctx, err, time.Now().Add(l.Timeout+l.Stream.Address.WireTime(longestFrame)))
	} else if err != nil {
		return err
	}
	l.Stream.Take(ctx)
	l.Heard, l.answered = true, l.answered || f.Header&Acknowledges != 0
	if len(f.Data) > 0 {
		err = l.deliver(ctx, f)
	}
	l.owed = err == nil && (len(f.Data) > 0 || f.Header&Sends != 0)
	return err
}

func (l *Link) deliver(ctx context.Context, f Frame) error {
	// The partner's timer is not ours, so its repeats are reckoned with for twice as long as ours would take.
	patience := 2 * time.Duration(l.Retries+1) * (l.Timeout + l.Stream.Address.WireTime(len(f.Data)))
	repeated := f.Header&Repeats != 0 && bytes.Equal(f.Data, l.last) && time.Since(l.lastAt) < patience
	if l.last, l.lastAt = f.Data, time.Now(); repeated {
		return nil
	}
	content, err := f.Data.Parse()
	if err != nil {
		trace.From(ctx).Discarded(err) // it is acknowledged all the same, or it would block the line
		return nil
	}
	return l.Deliver(content)
}
