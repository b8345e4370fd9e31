package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"
)

const (
	// cancelCheck is how often a waiting Receive looks at its context.
	cancelCheck = 50 * time.Millisecond
	// sendLimit is how long TCP may take to accept a frame. It blocks only if the peer reads nothing.
	sendLimit = 2 * time.Second
	// maxUnanswered is how many sends in a row may meet silence before a TCP connection is taken for
	// dead. A peer that lost power never closes it.
	maxUnanswered = 2
)

// Turn is the sole use of a line. It is valid only inside the Line.Do that gave it.
type Turn struct{ line *Line }

// Address returns the line's address.
func (t Turn) Address() Address { return t.line.address }

// Memo returns the line's one value of type T, which starts as zero. There a protocol keeps what all
// devices on the line must know, such as a sequence number. It outlives connections and users, and
// may be touched only during a turn.
func Memo[T any](t Turn) *T {
	for _, m := range t.line.memos {
		if memo, ok := m.(*T); ok {
			return memo
		}
	}
	memo := new(T)
	t.line.memos = append(t.line.memos, memo)
	return memo
}

// Open makes sure that the port is open, and reports whether it had to open it.
func (t Turn) Open(ctx context.Context, timeout time.Duration) (fresh bool, err error) {
	l := t.line
	if l.address.Network == TCP && l.unanswered >= maxUnanswered {
		t.Reset()
	}
	if l.port != nil {
		return false, nil
	}
	if l.address.Network == Serial {
		if err := l.lines.claim(l); err != nil {
			return false, err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	port, err := Open(ctx, l.address)
	if err != nil {
		t.Reset()
		return false, err
	}
	l.port = port
	return true, nil
}

// Reset closes the port, so that the next Open starts afresh. What TCP has not yet delivered is
// discarded, so that a command cannot arrive minutes later.
func (t Turn) Reset() {
	if conn, ok := t.line.port.(*net.TCPConn); ok {
		_ = conn.SetLinger(0) // fails only on a connection that is dead already
	}
	t.line.closePort()
	t.line.lines.unclaim(t.line)
}

// Send writes a frame to the open port. A failure resets the line.
func (t Turn) Send(frame []byte) error {
	l := t.line
	if l.port == nil {
		return net.ErrClosed
	}
	err := l.port.SetDeadline(time.Now().Add(sendLimit))
	if err == nil {
		_, err = l.port.Write(frame)
	}
	if err != nil {
		return t.fail(err)
	}
	l.unanswered++
	l.recording.sent(frame)
	return nil
}

// Receive blocks until it has read at least one byte. It returns os.ErrDeadlineExceeded at the
// deadline, and the error of ctx if that ends first. Any other failure resets the line.
func (t Turn) Receive(ctx context.Context, into []byte, deadline time.Time) (int, error) {
	l := t.line
	if l.port == nil {
		return 0, net.ErrClosed
	}
	for ctx.Err() == nil {
		wait := time.Until(deadline)
		if wait <= 0 {
			return 0, os.ErrDeadlineExceeded
		}
		if err := l.port.SetDeadline(time.Now().Add(min(wait, cancelCheck))); err != nil {
			return 0, t.fail(err)
		}
		n, err := l.port.Read(into)
		if n > 0 {
			l.unanswered = 0
			l.recording.received(into[:n])
			return n, nil
		}
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return 0, t.fail(err)
		}
	}
	return 0, ctx.Err()
}

func (t Turn) fail(err error) error {
	t.Reset()
	if errors.Is(err, io.EOF) {
		return lineError{fmt.Errorf("%s closed the connection", t.line.address.Name)}
	}
	return lineError{fmt.Errorf("the line to %s failed: %w", t.line.address.Name, err)}
}
