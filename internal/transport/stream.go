package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"time"

	"go.bug.st/serial"

	"github.com/lzh-scada/lzh/internal/trace"
)

// Timing tells where frames end on a line that has no other sure sign of it.
type Timing struct {
	Character time.Duration // the longest pause within a frame
	Idle      time.Duration // the silence after which a line that was disturbed is listened to again
}

// ErrCut is the error of a frame that breaks off.
var ErrCut = errors.New("the frame broke off")

// Stream is a port for a protocol in which either end may speak at any time. One goroutine uses it. It traces
// to the recorder of each call's context, and sends nothing once that context has ended.
type Stream struct {
	Address Address
	Timing  Timing

	port    Port
	chunks  chan []byte
	failure error  // set before chunks is closed
	unread  []byte // of the last chunk
	frame   []byte // what was read since the last Take
}

// UseStream calls use with a stream on a port, and closes the port when use has returned.
func UseStream(port Port, address Address, timing Timing, use func(*Stream) error) error {
	s := &Stream{Address: address, Timing: timing, port: port, chunks: make(chan []byte, 16)}
	go s.pump()
	defer func() {
		_ = port.Close() // nothing is buffered on our side
		for range s.chunks {
			continue // until the pump has ended
		}
	}()
	return use(s)
}

// Hold opens the line and keeps it for one stream until use returns. It then closes the port, and discards what
// TCP has not yet delivered.
func (l *Line) Hold(ctx context.Context, timeout time.Duration, timing Timing, use func(*Stream) error) error {
	return l.Do(ctx, Poll, func(t Turn) error {
		if _, err := t.Open(ctx, timeout); err != nil {
			return err
		}
		return UseStream(l.port, l.address, timing, func(s *Stream) error {
			defer t.Reset()
			return use(s)
		})
	})
}

func (s *Stream) pump() {
	defer close(s.chunks)
	for b := make([]byte, 1024); s.failure == nil; {
		var n int
		if n, s.failure = s.port.Read(b); n > 0 {
			s.chunks <- slices.Clone(b[:n])
		}
	}
}

func (s *Stream) broken(err error) error {
	if errors.Is(err, io.EOF) {
		return lineError{fmt.Errorf("%s closed the connection", s.Address.Name)}
	}
	return lineError{fmt.Errorf("the line to %s failed: %w", s.Address.Name, err)}
}

// Broken reports whether an error is a failure of the port itself, after which the stream is of no more use.
func Broken(err error) bool {
	_, broken := errors.AsType[lineError](err)
	return broken
}

// Send writes a frame.
func (s *Stream) Send(ctx context.Context, frame ...byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if conn, ok := s.port.(net.Conn); ok {
		_ = conn.SetWriteDeadline(time.Now().Add(sendLimit)) // fails only where the write will
	}
	trace.From(ctx).Sent(frame)
	if _, err := s.port.Write(frame); err != nil {
		return s.broken(err)
	}
	return nil
}

// DSR reports whether a serial port's line "data set ready" is high.
func (s *Stream) DSR() (bool, error) {
	port, ok := s.port.(interface {
		GetModemStatusBits() (*serial.ModemStatusBits, error)
	})
	if !ok {
		return false, fmt.Errorf("%s is no serial port, and has no DSR", s.Address.Name)
	}
	status, err := port.GetModemStatusBits()
	if err != nil {
		return false, fmt.Errorf("DSR of %s cannot be read: %w", s.Address.Name, err)
	}
	return status.DSR, nil
}

// Await returns true once there is a byte to read, and false at the deadline or when wake signals. wake may be nil.
func (s *Stream) Await(ctx context.Context, deadline time.Time, wake <-chan struct{}) (bool, error) {
	if err := ctx.Err(); err != nil || len(s.unread) > 0 {
		return err == nil, err
	}
	timer := time.NewTimer(time.Until(deadline))
	defer timer.Stop()
	var open bool
	select {
	case s.unread, open = <-s.chunks:
	case <-wake:
		return false, nil
	case <-ctx.Done():
		return false, ctx.Err()
	case <-timer.C:
		select {
		case s.unread, open = <-s.chunks: // it was we who were late
		default:
			return false, nil
		}
	}
	if !open {
		return false, s.broken(s.failure)
	}
	return true, nil
}

// Peek returns the byte that Await has found, and leaves it to be read.
func (s *Stream) Peek() byte { return s.unread[0] }

// First returns the first byte of a frame, or os.ErrDeadlineExceeded.
func (s *Stream) First(ctx context.Context, deadline time.Time) (byte, error) {
	if ready, err := s.Await(ctx, deadline, nil); err != nil {
		return 0, err
	} else if !ready {
		return 0, os.ErrDeadlineExceeded
	}
	b := s.unread[0]
	if s.unread = s.unread[1:]; len(s.frame) < trace.MaxFrameSize {
		s.frame = append(s.frame, b)
	}
	return b, nil
}

// Next returns a further byte of a frame, or ErrCut after the character timeout.
func (s *Stream) Next(ctx context.Context) (byte, error) {
	b, err := s.First(ctx, time.Now().Add(s.Timing.Character+s.Address.WireTime(1)))
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return 0, ErrCut
	}
	return b, err
}

// Take traces what was read since the last call as one frame.
func (s *Stream) Take(ctx context.Context) {
	if len(s.frame) > 0 {
		trace.From(ctx).Received(s.frame)
		s.frame = s.frame[:0]
	}
}

// Resynchronise counts a damaged frame, and drops all that follows until the line has been idle. It gives up on
// a line that is not idle by the deadline.
func (s *Stream) Resynchronise(ctx context.Context, cause error, deadline time.Time) error {
	trace.From(ctx).Discarded(cause)
	defer s.Take(ctx)
	for time.Now().Before(deadline) {
		if _, err := s.First(ctx, time.Now().Add(s.Timing.Idle+s.Address.WireTime(1))); errors.Is(err, os.ErrDeadlineExceeded) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}
