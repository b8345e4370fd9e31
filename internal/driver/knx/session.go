package knx

import (
	"cmp"
	"fmt"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/knx"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	// readTries is how many reads in a row an address may leave unanswered before its points are faulty.
	readTries = 2
	// It is then asked again after pauses that double from firstRetry up to its refresh, or else to lastRetry.
	firstRetry = time.Minute
	lastRetry  = time.Hour
)

// session is what is known through one tunnel. None of it carries over to the next: the bus went on in between.
type session struct {
	*settings
	tunnel *knx.Tunnel
	wake   chan struct{} // something has become due

	mu        sync.Mutex
	presence  *driver.Presence
	groups    []group
	byAddress map[knx.Group]*group
}

// group is the state of a group address.
type group struct {
	plan
	readings []driver.Reading // empty until it has spoken or failed to
	due      time.Time        // of the next read or verdict; zero for never
	urgent   bool             // it goes ahead of others that are due
	asked    int              // reads since it last spoke or failed to
	retry    time.Duration    // the last pause while it is faulty
}

func newSession(settings *settings, tunnel *knx.Tunnel, presence *driver.Presence) *session {
	s := &session{
		settings: settings, tunnel: tunnel, presence: presence, wake: make(chan struct{}, 1),
		groups: make([]group, len(settings.plans)), byAddress: map[knx.Group]*group{},
	}
	now := time.Now()
	for i, p := range settings.plans {
		s.groups[i], s.byAddress[p.address] = group{plan: p, due: now}, &s.groups[i]
	}
	return s
}

// run returns why the tunnel has ended.
func (s *session) run() error {
	var work sync.WaitGroup
	defer work.Wait()
	work.Go(func() {
		for first := true; s.tunnel.Heartbeat(); first = false {
			if s.reportAll(); first {
				work.Go(s.readWhatIsDue)
			}
			if !wake.Sleep(s.tunnel.Context(), s.heartbeat) {
				return
			}
		}
	})
	return s.tunnel.Listen(s.hear)
}

// reportAll says again what is known. With the tunnel alive, any change would have been heard.
func (s *session) reportAll() {
	s.mu.Lock()
	defer s.mu.Unlock()
	var all []driver.Reading
	for i := range s.groups {
		all = append(all, s.groups[i].readings...)
	}
	s.presence.Report(all)
}

func (s *session) hear(t knx.Telegram) {
	g := s.byAddress[t.Group]
	if g == nil || t.Action == knx.Read {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if g.urgent && g.asked == 0 && t.Action == knx.Response {
		return // it answers a read from before lzh's command, and the read back is still to come
	}
	if g.retry != 0 { // the reader may be waiting for longer than the refresh
		s.wakeReader()
	}
	if g.retry, g.due = 0, (time.Time{}); g.refresh > 0 {
		g.due = time.Now().Add(g.refresh)
	}
	s.settle(g, func(coding knx.Type) (float64, error) { return coding.Decode(t.Value) })
}

// settle gives a group's points their readings. The caller holds the lock.
func (s *session) settle(g *group, value func(knx.Type) (float64, error)) {
	g.readings, g.asked, g.urgent = g.readings[:0], 0, false
	for _, p := range g.points {
		x, err := value(p.coding)
		r := driver.Reading{Index: p.index, Sample: point.Sample{Value: x}}
		if err != nil {
			r.Value, r.Status, r.Reason = point.NoValue(), point.SensorFault, err.Error()
		}
		g.readings = append(g.readings, r)
	}
	s.presence.Report(g.readings)
}

// readBack asks for an address that lzh has written, if points read it. The command itself is no proof of the value.
func (s *session) readBack(address knx.Group) {
	if g := s.byAddress[address]; g != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		g.due, g.asked, g.urgent = time.Now(), 0, true
		s.wakeReader()
	}
}

func (s *session) wakeReader() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// readWhatIsDue sends paced reads until the tunnel ends. It does not wait for their answers.
func (s *session) readWhatIsDue() {
	for ctx := s.tunnel.Context(); ctx.Err() == nil; {
		g, wait := s.nextRead(time.Now())
		if g != nil {
			_ = s.tunnel.Send(ctx, g.address, knx.Read, knx.Value{}) // a read that fails goes unanswered, or ends the tunnel
			wake.Sleep(ctx, s.pace)
			continue
		}
		select {
		case <-time.After(wait):
		case <-s.wake:
		case <-ctx.Done():
		}
	}
}

// nextRead faults the groups that have not answered. It returns the one to read now, or else how long to wait.
func (s *session) nextRead(now time.Time) (next *group, wait time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	wait = lastRetry
	for i := range s.groups {
		g := &s.groups[i]
		if g.asked >= readTries && !g.due.After(now) {
			g.retry = min(max(2*g.retry, firstRetry), cmp.Or(g.refresh, lastRetry))
			g.due = now.Add(g.retry)
			s.settle(g, func(knx.Type) (float64, error) {
				return 0, fmt.Errorf("no device answers a read of %s; set the read flag of its object in ETS", g.address)
			})
		}
		switch {
		case g.due.IsZero():
		case g.due.After(now):
			wait = min(wait, shorter(g.due.Sub(now), g.refresh)) // an answer makes it due after its refresh
		case next == nil, g.urgent && !next.urgent, g.urgent == next.urgent && g.due.Before(next.due):
			next = g
		}
	}
	if next != nil {
		next.asked, next.due = next.asked+1, now.Add(s.timeout)
	}
	return next, wait
}
