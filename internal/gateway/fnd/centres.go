package fnd

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

const (
	maxCentres = 8
	// maxQueued is how many messages wait for one centre.
	maxQueued = 10_000
	// absence is the silence after which a centre gives way to a new one.
	absence = 10 * time.Minute
)

var errQueueFull = errors.New("a centre does not take its messages; the oldest are dropped")

// centre is a centre that has spoken. It keeps its messages through a change of address or connection. It is guarded
// by the service's mu.
type centre struct {
	lz      uint8
	link    *fnd.Link // that it last spoke on
	heardAt time.Time
	heard   chan struct{}
	queued  chan struct{}
	dismiss func()
	// heardSince is when it first spoke after the message under way was sent.
	heardSince time.Time

	messages       []message
	unacknowledged map[int]standing // by point
}

type message struct {
	fnd.Telegram
	index int
}

// standing is the bits that a point shows until its messages are over.
type standing struct {
	bits     uint8
	messages int
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// meet returns the centre that has just spoken, or nil if there are too many.
func (s *service) meet(ctx context.Context, lz uint8, link *fnd.Link) *centre {
	s.mu.Lock()
	c := s.centres[lz]
	s.mu.Unlock()
	if c == nil {
		s.catchUp() // what happened before is no news to it
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if c = s.centres[lz]; c == nil {
		if !s.makeRoom() {
			return nil
		}
		ctx, cancel := context.WithCancel(ctx)
		c = &centre{lz: lz, heard: make(chan struct{}, 1), queued: make(chan struct{}, 1), dismiss: cancel, unacknowledged: map[int]standing{}}
		s.centres[lz] = c
		s.work.Go(func() { s.deliver(ctx, c) })
	}
	c.link, c.heardAt = link, time.Now()
	if c.heardSince.IsZero() {
		c.heardSince = c.heardAt
	}
	signal(c.heard)
	return c
}

func (s *service) makeRoom() bool {
	for lz, c := range s.centres {
		if len(s.centres) >= maxCentres && time.Since(c.heardAt) > absence {
			c.dismiss()
			delete(s.centres, lz)
		}
	}
	return len(s.centres) < maxCentres
}

// latest returns the centre that spoke last, or nil.
func (s *service) latest() (latest *centre) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.centres {
		if latest == nil || c.heardAt.After(latest.heardAt) {
			latest = c
		}
	}
	return latest
}

func (s *service) messageAt(at time.Time) fnd.Telegram {
	return fnd.Telegram{Function: fnd.Read, Table: fnd.Values, Stamp: fnd.StampOf(at.In(s.zone))}
}

// queue has a point's message sent after those before it. It needs mu.
func (s *service) queue(c *centre, index int, p fnd.Point, events uint8, at point.Millis) {
	if len(c.messages) >= maxQueued {
		s.recorder.Failed(errQueueFull)
		c.settle(c.messages[0])
		c.messages = c.messages[1:]
	}
	t := s.Fill(s.messageAt(at.Time()), p)
	t.Qualifier = events
	was := c.unacknowledged[index]
	c.messages, c.unacknowledged[index] = append(c.messages, message{t, index}), standing{was.bits | p.Info&p.Type.Transient(), was.messages + 1}
	signal(c.queued)
}

// settle resets a message's bits, unless others of its point wait.
func (c *centre) settle(m message) {
	left := c.unacknowledged[m.index]
	if left.messages--; left.messages > 0 {
		c.unacknowledged[m.index] = left
	} else {
		delete(c.unacknowledged, m.index)
	}
}

// deliver sends a centre's messages in order. One that the centre ignores is given up, as FND says. While the centre
// is silent altogether, the line counts as cut and they wait.
func (s *service) deliver(ctx context.Context, c *centre) {
	for {
		s.mu.Lock()
		link, pause := c.link, max(s.doc.Link.RetryWait(), s.patience.Timeout)
		var next []message
		if len(c.messages) > 0 {
			next, c.messages = slices.Clone(c.messages[:1]), c.messages[1:]
		}
		s.mu.Unlock()
		wake, again := c.queued, (<-chan time.Time)(nil)
		if next != nil {
			if s.offer(ctx, c, link, next[0]) && ctx.Err() == nil {
				continue
			}
			wake, again = c.heard, time.After(pause)
		}
		select {
		case <-wake:
		case <-again:
		case <-ctx.Done():
			return
		}
	}
}

// offer sends a message, and returns false if it has put it back.
func (s *service) offer(ctx context.Context, c *centre, link *fnd.Link, m message) (over bool) {
	s.mu.Lock()
	c.heardSince = time.Time{}
	lastTry := time.Now().Add(time.Duration(max(s.patience.Repeats, 1)) * s.patience.Timeout)
	s.mu.Unlock()
	_, err := s.tell(ctx, c, m.Telegram)
	s.mu.Lock()
	defer s.mu.Unlock()
	ignored := errors.Is(err, fnd.ErrSilent) && c.link == link && !c.heardSince.IsZero() && c.heardSince.Before(lastTry)
	if cut := err != nil && !ignored && !fnd.IsRefusal(err); cut || errors.Is(err, fnd.CentreAway) {
		c.messages = slices.Insert(c.messages, 0, m)
		return false
	}
	c.settle(m)
	return true
}

// tell sends a message to a centre, and returns its acknowledgement.
func (s *service) tell(ctx context.Context, c *centre, t fnd.Telegram) (fnd.Telegram, error) {
	s.mu.Lock()
	link := c.link
	s.mu.Unlock()
	t.Role, t.LZ, t.IZ = fnd.Message, c.lz, s.iz
	return link.Ask(ctx, t, s.patience)
}

// passUp sends a transfer point's message on to the centre that spoke last.
func (s *service) passUp(ctx context.Context, t fnd.Telegram) (fnd.Telegram, error) {
	c := s.latest()
	if c == nil {
		return t, fnd.CentreAway
	}
	return s.tell(ctx, c, t)
}
