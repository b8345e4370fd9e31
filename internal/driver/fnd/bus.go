package fnd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/transport"
)

var errNotConnected = errors.New("the line is closed")

// bus is a line with all the devices on it. It opens when somebody asks, and listens until it fails.
type bus struct {
	line      transport.Address
	localPort int
	link      fnd.Link
	readers   sync.WaitGroup
	dialling  chan struct{}

	mu       sync.Mutex
	conn     *fnd.Conn
	heardAt  time.Time
	sessions []*session
}

// join puts a session on its line.
func join(lines *transport.Lines, s *session) (leave func(), err error) {
	b, release, err := transport.Share(lines, s.line.String(), func() (*bus, error) {
		b := &bus{line: s.line, localPort: s.localPort, dialling: make(chan struct{}, 1)}
		b.link.Takes, b.link.Send, b.link.Handle, b.link.Discard = fnd.Message, b.send, b.handle, b.discard
		return b, nil
	})
	if err != nil {
		return nil, err
	}
	if b.line != s.line || b.localPort != s.localPort {
		release()
		return nil, fmt.Errorf("another device uses %s with other settings; all devices on a line need the same", s.line.Name)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	s.bus, b.sessions = b, append(slices.Clone(b.sessions), s)
	return func() {
		defer release()
		b.mu.Lock()
		defer b.mu.Unlock()
		b.sessions = slices.DeleteFunc(slices.Clone(b.sessions), func(other *session) bool { return other == s })
	}, nil
}

// Close implements io.Closer.
func (b *bus) Close() error {
	conn, _ := b.state()
	b.drop(conn)
	b.readers.Wait()
	return nil
}

func (b *bus) state() (*fnd.Conn, []*session) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.conn, b.sessions
}

func (b *bus) drop(conn *fnd.Conn) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if conn != nil && b.conn == conn {
		_ = conn.Close() // nothing is buffered on our side
		b.conn = nil
	}
}

func (b *bus) open(ctx context.Context, timeout time.Duration) (*fnd.Conn, error) {
	select {
	case b.dialling <- struct{}{}:
		defer func() { <-b.dialling }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if conn, _ := b.state(); conn != nil {
		return conn, nil
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	conn, err := fnd.Dial(ctx, b.line, b.localPort)
	if err != nil {
		return nil, err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.conn = conn
	b.readers.Go(func() {
		_ = conn.Read(b.receive, b.discard) // the next request opens the line again, and tells if that fails
		b.drop(conn)
		_, sessions := b.state()
		for _, s := range sessions {
			s.recall()
		}
	})
	return conn, nil
}

// ask sends a command. One that may be repeated gets a second chance on a new connection.
func (b *bus) ask(ctx context.Context, t fnd.Telegram, patience fnd.Patience) (answer fnd.Telegram, err error) {
	for again := patience.Repeats > 0; ; again = false {
		conn, err := b.open(ctx, patience.Timeout)
		if err != nil {
			return answer, fmt.Errorf("%w: %w", fnd.ErrUnsent, err)
		}
		began := time.Now()
		answer, err = b.link.Ask(ctx, t, patience)
		b.mu.Lock()
		broken, dead := b.conn != conn, errors.Is(err, fnd.ErrSilent) && b.heardAt.Before(began)
		b.mu.Unlock()
		if dead && b.line.Network == transport.TCP {
			b.drop(conn) // a peer that has lost power never closes it
		}
		if err == nil || fnd.IsRefusal(err) || !broken || !again {
			return answer, err
		}
	}
}

// concerned returns the sessions with the device that a frame names, or all if it names none of them.
func (b *bus) concerned(frame []byte) []*session {
	_, sessions := b.state()
	if len(sessions) == 1 || len(frame) <= fnd.AtDevice {
		return sessions
	}
	if own := slices.DeleteFunc(slices.Clone(sessions), func(s *session) bool { return s.iz != frame[fnd.AtDevice] }); len(own) > 0 {
		return own
	}
	return sessions
}

func (b *bus) send(frame []byte) error {
	conn, _ := b.state()
	if conn == nil {
		return errNotConnected
	}
	for _, s := range b.concerned(frame) {
		s.recorder.Sent(frame)
	}
	return conn.Send(frame)
}

func (b *bus) receive(frame []byte) {
	b.mu.Lock()
	b.heardAt = time.Now()
	b.mu.Unlock()
	for _, s := range b.concerned(frame) {
		s.recorder.Received(frame)
	}
	b.link.Receive(frame)
}

func (b *bus) discard(cause error) {
	for _, s := range b.concerned(nil) {
		s.recorder.Discarded(cause)
	}
}

// handle passes a message to the sessions with its device. The first that takes it answers, and of several centres
// in this process the one that it names goes first.
func (b *bus) handle(message fnd.Telegram, answer func(*fnd.Telegram)) {
	_, sessions := b.state()
	named := slices.ContainsFunc(sessions, func(s *session) bool { return s.iz == message.IZ && s.lz == message.LZ })
	taken := false
	for _, s := range sessions {
		if s.iz != message.IZ || named && s.lz != message.LZ {
			continue
		}
		if taken {
			s.hear(message, func(*fnd.Telegram) {})
		} else {
			taken = s.hear(message, answer)
		}
	}
	if !taken {
		b.discard(fmt.Errorf("nobody takes the message of iz %d about %q", message.IZ, message.Address))
		answer(nil)
	}
}
