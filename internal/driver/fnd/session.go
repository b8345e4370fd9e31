package fnd

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/trace"
)

// longestBatch is how long the answers of one round of polls are held back to be reported together.
const longestBatch = time.Second

// session is a device while its driver runs.
type session struct {
	*device
	env      driver.Env
	recorder *trace.Recorder
	bus      *bus
	site     runner.Delegator // nil outside a running site
	passage  *fndmap.Passage
	wake     chan struct{}
	// spawn runs work that ends with the session. It needs mu, and a session that has not ended.
	spawn func(work func(context.Context))
	// contacts counts how often the device has been reached after it was not.
	contacts   atomic.Uint64
	hasProfile atomic.Bool
	fetching   sync.Mutex // held while a card file is read

	mu         sync.Mutex // held during each call of the sink
	presence   *driver.Presence
	ended      bool
	points     []remote
	kept       [fnd.Counter + 1]keeping
	recalledAt time.Time
	awaited    *awaited
	found      func(fnd.Point) // takes the answers to a query, while browsing
}

// start puts a session on the line. Its stop waits for all that it has spawned.
func (d *device) start(ctx context.Context, env driver.Env, presence *driver.Presence) (s *session, stop func(), err error) {
	s = &session{
		device: d, env: env, recorder: trace.From(ctx), wake: make(chan struct{}, 1), points: make([]remote, len(d.Points)),
		presence: presence,
	}
	s.site, _ = presence.Sink.(runner.Delegator)
	for i := range s.kept {
		s.kept[i].byDevice = d.blocks && !env.Trial
	}
	var release func()
	if s.passage, release, err = fndmap.OpenPassage(env.Lines, d.Site, d.Device); err != nil {
		return nil, nil, err
	}
	var work sync.WaitGroup
	ctx, cancel := context.WithCancel(ctx)
	s.spawn = func(do func(context.Context)) { work.Go(func() { do(ctx) }) }
	leave, err := join(env.Lines, s)
	if err != nil {
		cancel()
		release()
		return nil, nil, err
	}
	return s, func() {
		s.locked(func() { s.ended = true })
		cancel()
		work.Wait()
		leave()
		release()
	}, nil
}

func (s *session) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	presence := &driver.Presence{Sink: sink, Log: env.Log}
	s, stop, err := d.start(ctx, env, presence)
	for err != nil {
		if presence.Lose(err); !presence.BackOff(ctx) {
			return
		}
		s, stop, err = d.start(ctx, env, presence)
	}
	defer stop()
	if !env.Trial {
		d.running.Store(s)
		defer d.running.Store(nil)
		defer s.passage.Down.Serve(s.passDown)()
	}
	if s.site != nil && (d.object != "" || d.parameters) {
		s.locked(func() { s.spawn(s.keepDelivering) })
	}
	for {
		err := s.stayInTouch(ctx)
		if ctx.Err() != nil {
			return
		}
		if s.locked(func() { s.presence.Lose(err) }); !s.presence.BackOff(ctx) {
			return
		}
	}
}

// stayInTouch reads the device until that fails.
func (s *session) stayInTouch(ctx context.Context) error {
	s.locked(func() {
		for i := range s.points {
			s.points[i].due = time.Time{}
		}
	})
	if err := s.fetchBlocks(ctx); err != nil {
		return err
	}
	if s.object != "" && !s.env.Trial {
		if err := s.interrogate(ctx); err != nil && !fnd.IsRefusal(err) {
			return err
		}
	}
	fetchAt := time.Now().Add(s.Poll)
	for first := true; ; first = false {
		next, err := s.poll(ctx)
		if err != nil {
			return err
		}
		if first {
			s.contacts.Add(1)
		}
		select {
		case <-time.After(min(time.Until(next), time.Until(fetchAt))):
		case <-s.wake:
		case <-ctx.Done():
			return ctx.Err()
		}
		if now := time.Now(); !now.Before(fetchAt) {
			if fetchAt = now.Add(s.Poll); !s.paced() {
				if err := s.fetchBlocks(ctx); err != nil {
					return err
				}
			}
		}
	}
}

// recall has a point read soon, so that the device learns of a new connection.
func (s *session) recall() {
	s.locked(func() {
		if len(s.points) > 0 && time.Since(s.recalledAt) > time.Second {
			s.recalledAt = time.Now()
			s.pollSoon(0)
		}
	})
}

// pollSoon needs mu.
func (s *session) pollSoon(index int) {
	s.points[index].due = time.Time{}
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// reply is the answer to a read.
type reply struct {
	index int
	news  uint64 // of the point, before it was asked for
	point fnd.Point
	err   error
}

// poll reads the points that are due, and returns when the next one is.
func (s *session) poll(ctx context.Context) (next time.Time, err error) {
	var replies []reply
	report := func() {
		s.locked(func() { s.takeReplies(replies) })
		replies = replies[:0]
	}
	began := time.Now()
	next, batched := began.Add(s.Poll), began
	for i := range s.points {
		r, due := reply{index: i}, false
		s.locked(func() {
			p := &s.points[i]
			if due = !p.due.After(began); due {
				p.due, r.news = began.Add(cmp.Or(s.Points[i].Poll, s.Poll)), p.news
			}
			if p.due.Before(next) {
				next = p.due
			}
		})
		if !due {
			continue
		}
		if r.point, r.err = s.read(ctx, i, fnd.Values); r.err != nil && (!fnd.IsRefusal(r.err) || errors.Is(r.err, fnd.DeviceAway)) {
			return next, r.err
		}
		if fault, ok := errors.AsType[*fnd.Fault](r.err); ok && fault.Octet == fnd.AtDevice {
			return next, fault
		}
		if replies = append(replies, r); time.Since(batched) > longestBatch {
			report()
			batched = time.Now()
		}
	}
	if len(replies) > 0 {
		report()
	}
	return next, nil
}

func (s *session) read(ctx context.Context, index int, table fnd.Table) (fnd.Point, error) {
	answer, err := s.ask(ctx, fnd.Telegram{Address: s.source(index), Type: fnd.Type(s.Points[index].Kind), Function: fnd.Read, Table: table})
	if err != nil {
		return fnd.Point{}, err
	}
	return s.Point(answer)
}

// ask sends a command that does no harm if it is repeated.
func (s *session) ask(ctx context.Context, t fnd.Telegram) (fnd.Telegram, error) {
	return s.bus.ask(ctx, s.stamp(t), s.patience)
}

func (s *session) stamp(t fnd.Telegram) fnd.Telegram {
	t.Role, t.LZ, t.IZ, t.Priority, t.Stamp = fnd.Command, s.lz, s.iz, s.priority, fnd.StampOf(time.Now().In(s.zone))
	return t
}

// passDown sends on a transfer point's command from the centre above. Like any command it is sent once.
func (s *session) passDown(ctx context.Context, t fnd.Telegram) (fnd.Telegram, error) {
	t.LZ, t.IZ, t.Priority = s.lz, s.iz, min(t.Priority, s.priority)
	return s.bus.ask(ctx, t, fnd.Patience{Timeout: s.patience.Timeout})
}
