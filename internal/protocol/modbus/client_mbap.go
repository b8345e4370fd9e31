package modbus

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
)

// closeCheck is how long a write listens for the end of the connection before it is sent. A read
// need not: it can be repeated.
const closeCheck = 2 * time.Millisecond

// mbapLink is the client's end of a Modbus TCP connection. Transaction numbers keep late replies out.
type mbapLink struct {
	link
	transaction uint16
}

func (l *mbapLink) exchange(ctx context.Context, turn transport.Turn, c Client, r request) error {
	quiet := c.Pause
	if !r.function.reads() {
		quiet = max(quiet, closeCheck)
	}
	if err := l.prepare(ctx, turn, c, quiet, l.dropFrames); err != nil {
		return err
	}
	l.transaction++
	sent := frame{transaction: l.transaction, unit: c.Unit, pdu: r.appendRequest(l.pdu[:0])}
	deadline := time.Now().Add(c.Timeout)
	if err := turn.Send(sent.appendMBAP(l.out[:0])); err != nil {
		return err
	}
	reply, err := l.await(ctx, turn, deadline)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		stray := len(l.in.bytes())
		if stray > 0 {
			turn.Reset() // the next reply would be read as the rest of this one
		}
		return c.noReply(stray)
	case err != nil:
		return err
	case reply.unit != c.Unit:
		return fmt.Errorf("%w: it comes from unit %d, not %d", errMisfit, reply.unit, c.Unit)
	}
	return r.readReply(reply.pdu)
}

// await returns the reply with the current transaction number, and skips all others.
func (l *mbapLink) await(ctx context.Context, turn transport.Turn, deadline time.Time) (frame, error) {
	for {
		f, size, err := cutMBAP(l.in.bytes())
		l.in.drop(size)
		switch {
		case err != nil:
			turn.Reset()
			return frame{}, err
		case size == 0:
			if err := l.receive(ctx, turn, deadline); err != nil {
				return frame{}, err
			}
		case f.transaction == l.transaction:
			return f, nil
		}
	}
}

// dropFrames discards the whole frames that came while no request was open.
func (l *mbapLink) dropFrames() error {
	for {
		_, size, err := cutMBAP(l.in.bytes())
		if size == 0 {
			return err
		}
		l.in.drop(size)
	}
}
