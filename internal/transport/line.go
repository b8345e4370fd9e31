package transport

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
)

// Priority says when an exchange gets the line.
type Priority uint8

// The priorities of an exchange.
const (
	// Poll waits in order of arrival.
	Poll Priority = iota
	// Command goes ahead of all that is waiting, except earlier commands.
	Command
	// Probe is a poll of a device that is believed to be away. On a shared line, the probes that fail
	// get a quarter of the time at most, however many devices are away.
	Probe
)

// restFactor is how much longer than a failed probe took the line stays free of probes.
const restFactor = 3

// Line is a serial port or a TCP connection with the devices behind it.
type Line struct {
	lines    *Lines
	address  Address
	protocol string
	alone    bool         // its one user shares it with nobody
	users    atomic.Int32 // changed under lines.mu
	claimed  string       // the line's key in lines.claims, under lines.mu

	probes    queue
	nextProbe time.Time // belongs to the holder of probes

	turns queue
	// The rest belongs to the holder of turns.
	port       Port
	unanswered int // sends since the last byte came in
	recording  recording
	memos      []any // at most one of each type, see Memo
}

// Do waits for the line and calls exchange, which has it alone until it returns. The error is that
// of exchange, or that of ctx if it ends first.
func (l *Line) Do(ctx context.Context, priority Priority, exchange func(Turn) error) error {
	if priority == Probe {
		return l.probe(ctx, exchange)
	}
	if err := l.turns.take(ctx, priority == Command); err != nil {
		return err
	}
	defer l.turns.give()
	l.recording = recording{to: trace.From(ctx)}
	err := exchange(Turn{l})
	if ctx.Err() != nil {
		l.recording.end(nil)
	} else {
		l.recording.end(err)
	}
	return err
}

func (l *Line) probe(ctx context.Context, exchange func(Turn) error) error {
	if err := l.probes.take(ctx, false); err != nil {
		return err
	}
	defer l.probes.give()
	if l.users.Load() > 1 {
		select {
		case <-time.After(time.Until(l.nextProbe)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return l.Do(ctx, Poll, func(t Turn) error {
		began := time.Now()
		err := exchange(t)
		if err != nil {
			l.nextProbe = time.Now().Add(restFactor * time.Since(began))
		}
		return err
	})
}

func (l *Line) closePort() {
	if l.port != nil {
		_ = l.port.Close() // nothing is buffered on our side, so a failure loses nothing
		l.port = nil
	}
	l.unanswered = 0
}
