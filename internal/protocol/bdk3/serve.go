package bdk3

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// dsrCheck is how often a station that heeds DSR looks at it.
const dsrCheck = 100 * time.Millisecond

// Serve runs the station on a TCP socket or a serial port until ctx ends.
func (s *Station) Serve(ctx context.Context, listen string, ready func(address string)) error {
	endpoint, err := transport.ParseEndpoint(listen, Usual)
	if err != nil {
		return err
	}
	endpoint.Timing = UsualTiming
	return endpoint.Serve(ctx, ready, s.Converse)
}

// Converse serves one partner until ctx ends or the line fails.
func (s *Station) Converse(ctx context.Context, stream *transport.Stream) error {
	for time.Now().Before(s.awake) {
		if _, err := stream.First(ctx, s.awake); transport.Broken(err) || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
	}
	stream.Take(ctx)
	defer s.change(func() { s.failed(nil) })
	link := &Link{Procedure: s.Procedure, Stream: stream, Deliver: s.take}
	for testDue := time.Now(); ; {
		content, due, err := s.choose(ctx, link, testDue)
		if err == nil && (content != nil || due.IsZero()) {
			err, testDue = s.send(ctx, link, content), time.Now().Add(s.TestInterval)
		} else if err == nil {
			err = link.Listen(ctx, due, s.wake)
		}
		if err != nil {
			return err
		}
	}
}

// choose returns what is to be sent, or else until when to listen. Neither means a test telegram.
func (s *Station) choose(ctx context.Context, link *Link, testDue time.Time) (content Content, due time.Time, err error) {
	now, blocked := time.Now(), false
	if due = testDue; s.BlockedWithDSR != nil {
		dsr, err := link.Stream.DSR()
		if err != nil {
			return nil, due, err
		}
		if blocked = dsr == *s.BlockedWithDSR; now.Add(dsrCheck).Before(due) {
			due = now.Add(dsrCheck)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lost > 0 {
		trace.From(ctx).Failed(fmt.Errorf("the store of old messages was full, and %d were lost", s.lost))
		s.lost = 0
	}
	if s.connected && !s.blocked && !blocked {
		content, due = s.next(now, due)
	}
	if !now.Before(testDue) || !s.connected && link.Heard {
		due = time.Time{}
	}
	return content, due, nil
}

func (s *Station) send(ctx context.Context, link *Link, content Content) error {
	err := link.Send(ctx, content)
	s.mu.Lock()
	defer s.mu.Unlock()
	if link.Heard = false; err != nil {
		s.failed(content)
	} else if !s.connected {
		s.connected = true
		s.refresh()
	}
	if errors.Is(err, ErrUnacknowledged) {
		return nil
	}
	return err
}

func (s *Station) take(content Content) error {
	switch c := content.(type) {
	case Call:
		s.change(func() { s.call(c.Address) })
	case Command:
		if s.OnCommand != nil {
			s.OnCommand(c)
		}
	}
	return nil
}
