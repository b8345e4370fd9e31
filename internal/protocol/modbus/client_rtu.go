package modbus

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	// minFrameGap is the standard's silence between frames above 19200 baud.
	minFrameGap = 1750 * time.Microsecond
	// maxMarkers bounds the markers before one request. One is enough, unless its reply is put down to
	// a marker from an outage.
	maxMarkers = 32
)

// rtuLink is the client's end of an RTU line.
//
// A request is never sent while a reply of the same shape may still come, since the two could not be
// told apart. A marker goes first: a short read of another shape, whose content is thrown away. Once
// the device answers that, it is done with all that it was asked before.
type rtuLink struct {
	link
	owed  ledger
	stray int // bytes skipped since the last request
}

func (l *rtuLink) exchange(ctx context.Context, turn transport.Turn, c Client, r request) error {
	want := shapeOf(c.Unit, r)
	for markers := 0; ; markers++ {
		if err := l.awaitSilence(ctx, turn, c); err != nil {
			return err
		}
		if !l.owed.owes(want) {
			return l.ask(ctx, turn, c, r)
		}
		if markers == maxMarkers {
			return unsent{fmt.Errorf("unit %d is still answering earlier requests", c.Unit)}
		}
		if err := l.mark(ctx, turn, c, markerFor(r)); err != nil {
			return unsent{err}
		}
	}
}

// markerFor returns a read at the request's address whose reply has another shape.
func markerFor(r request) request {
	table, count := r.function.table(), 1
	switch {
	case !r.function.reads():
		count = len(r.cells)
	case table.HoldsBits() && len(r.cells) <= 8:
		count = 9
	case !table.HoldsBits() && len(r.cells) != 2:
		count = 2 // many meters refuse half a float
	}
	return request{function(table), min(r.address, uint16(tableSize-count)), make([]uint16, count)}
}

func (l *rtuLink) awaitSilence(ctx context.Context, turn transport.Turn, c Client) error {
	quiet := max(c.Pause, minFrameGap, turn.Address().WireTime(7)/2)
	err := l.prepare(ctx, turn, c, quiet, func() error {
		for l.next() != nil {
			l.stray = 0 // a late reply is no noise
		}
		return nil
	})
	l.in.clear()
	l.owed.expire(time.Now())
	return err
}

// mark sends a marker and waits for any frame that could be its reply, an exception included.
func (l *rtuLink) mark(ctx context.Context, turn transport.Turn, c Client, marker request) error {
	want, deadline, err := l.send(turn, c, marker)
	if err != nil {
		return err
	}
	_, err = l.await(ctx, turn, c, want, deadline)
	return err
}

func (l *rtuLink) ask(ctx context.Context, turn transport.Turn, c Client, r request) error {
	want, deadline, err := l.send(turn, c, r)
	if err != nil {
		return err
	}
	var doubtful error
	for {
		pdu, err := l.await(ctx, turn, c, want, deadline)
		switch {
		case errors.Is(err, ErrNoReply) && doubtful != nil:
			return doubtful
		case err != nil:
			return err
		case !l.owed.owes(want):
			return r.readReply(pdu)
		case r.function.reads():
			// An exception names only its function, so this one may belong to an earlier request. If
			// nothing follows, it is the best explanation there is. The debt stands all the same.
			doubtful = r.readReply(pdu)
		}
	}
}

func (l *rtuLink) send(turn transport.Turn, c Client, r request) (want shape, deadline time.Time, err error) {
	want = shapeOf(c.Unit, r)
	out := frame{unit: c.Unit, pdu: r.appendRequest(l.pdu[:0])}.appendRTU(l.out[:0])
	deadline = time.Now().Add(c.Timeout + turn.Address().WireTime(len(out)+rtuOverhead+want.pduSize))
	l.owed.add(want, deadline)
	l.stray = 0
	return want, deadline, turn.Send(out)
}

// await returns the PDU of the next frame that fits a shape.
func (l *rtuLink) await(ctx context.Context, turn transport.Turn, c Client, want shape, deadline time.Time) ([]byte, error) {
	for {
		for b := l.next(); b != nil; b = l.next() {
			if want.frameSize(b) > 0 {
				return b[1 : len(b)-2], nil
			}
		}
		err := l.receive(ctx, turn, deadline)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return nil, c.noReply(l.stray + len(l.in.bytes()))
		}
		if err != nil {
			return nil, err
		}
	}
}

// next takes the next owed reply from the inbox, skipping noise, and settles its debt. It returns nil
// if there is no whole one. Frames are found by their content, because USB adapters and terminal
// servers do not keep the pauses between them.
func (l *rtuLink) next() []byte {
	for b := l.in.bytes(); len(b) >= 2; b = l.in.bytes() {
		index, size := l.owed.oldestFit(b)
		if size > len(b) {
			return nil
		}
		if _, ok := openRTU(b[:size]); ok {
			l.owed.settle(index)
			l.in.drop(size)
			return b[:size]
		}
		l.in.drop(1)
		l.stray++
	}
	return nil
}
