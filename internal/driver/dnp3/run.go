package dnp3

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/trace"
)

// leastPause is the shortest time from one round to one that the outstation has called for. An indication that
// sticks must not fill the line.
const leastPause = 100 * time.Millisecond

var eventClasses = dnp3.All(dnp3.Class(1), dnp3.Class(2), dnp3.Class(3))

// station is one Run.
type station struct {
	*device
	ctx      context.Context
	env      driver.Env
	presence *driver.Presence
	master   *dnp3.Master
	wake     chan struct{} // for a look at the times that are due
	urged    chan struct{} // for a round ahead of its time
	broken   chan struct{}

	// These belong to the goroutine of Run.
	nextIntegrity, nextSync, nextFreeze time.Time

	// mu guards the rest, which the line's goroutine shares.
	mu          sync.Mutex
	image       *driver.Image
	states      []pointState
	repeats     repeats
	indications dnp3.Indications // the latest
	needs       needs
	freezing    freezing
}

// needs are what the next round has to do beside fetching events.
type needs struct{ setup, integrity bool }

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (s *station) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	s := &station{
		device: d, ctx: ctx, env: env, presence: &driver.Presence{Sink: sink, Log: env.Log},
		wake: make(chan struct{}, 1), urged: make(chan struct{}, 1), broken: make(chan struct{}, 1),
		states: make([]pointState, len(d.points)), needs: needs{setup: true},
	}
	s.image = driver.NewImage(s.presence, d.doubles)
	line := s.presence.Acquire(ctx, env.Lines, d.address, "DNP3")
	if line == nil {
		return
	}
	defer line.Release()
	settings := d.settings
	settings.Guest, settings.Handler = env.Trial, s
	for s.master == nil {
		var err error
		if s.master, err = dnp3.Join(ctx, env.Lines, line, d.address, settings); err != nil {
			if s.presence.Lose(err); !s.presence.BackOff(ctx) {
				return
			}
		}
	}
	defer s.locked(func() {}) // waits for a call of Take; the next sees that ctx has ended
	defer s.master.Leave()
	d.running.Store(s)
	defer d.running.Store(nil)
	s.planFreeze()
	for goOn := true; goOn; {
		began := time.Now()
		if err := s.round(); err == nil {
			goOn = s.rest(began)
		} else if goOn = ctx.Err() == nil; goOn {
			s.locked(func() { s.lose(err) })
			goOn = s.presence.BackOff(ctx)
		}
	}
}

func (s *station) lose(reason error) {
	s.image.Lose(reason)
	s.needs.setup = true
	for i := range s.states {
		s.states[i].contacts = [2]contact{}
	}
}

// Broken implements dnp3.Handler.
func (s *station) Broken() {
	signal(s.broken)
	signal(s.urged)
}

// rest waits for the next round, and returns false if the run ends first.
func (s *station) rest(began time.Time) bool {
	due := began.Add(s.poll)
	if !s.nextFreeze.IsZero() && s.nextFreeze.Before(due) {
		due = s.nextFreeze
	}
	for time.Now().Before(due) {
		var next time.Time
		s.locked(func() { s.image.Report(); next = s.image.Next(due) })
		select {
		case <-s.ctx.Done():
			return false
		case <-time.After(time.Until(next)):
		case <-s.wake:
		case <-s.urged:
			if soon := began.Add(leastPause); soon.Before(due) {
				due = soon
			}
		}
	}
	return s.ctx.Err() == nil
}

func (s *station) request(function dnp3.Function, objects []byte) (reply dnp3.Reply, err error) {
	err = s.master.Do(s.ctx, s.presence.Priority(), func(t dnp3.Turn) (err error) {
		reply, err = t.Request(function, objects)
		return err
	})
	return reply, err
}

// round does all that is due, and returns an error if the outstation is away.
func (s *station) round() error {
	if s.env.Trial {
		return s.readAll(nil)
	}
	var todo needs
	s.locked(func() { todo, s.needs = s.needs, needs{} })
	select {
	case <-s.broken:
		todo.setup = true
	default:
	}
	if todo.setup {
		if err := s.setUp(); err != nil {
			return err
		}
	}
	if err := errors.Join(s.obey(), s.ctx.Err()); err != nil {
		return err
	}
	if err := s.readFrozen(); err != nil {
		return err
	}
	freezeDue := !s.nextFreeze.IsZero() && !time.Now().Before(s.nextFreeze)
	if err := s.fetch(todo != needs{} || freezeDue || !time.Now().Before(s.nextIntegrity)); err != nil {
		return err
	}
	if todo.setup && len(s.unsolicited) > 0 {
		if err := s.arrange(dnp3.EnableUnsolicited, dnp3.All(s.unsolicited...)); err != nil {
			return err
		}
	}
	if freezeDue {
		return s.freezeCounters()
	}
	return nil
}

// fetch reads the events, and with all also the present values.
func (s *station) fetch(all bool) (err error) {
	if all {
		s.nextIntegrity = time.Now().Add(s.integrity)
		err = s.readAll(eventClasses)
	} else if _, err = s.request(dnp3.Read, eventClasses); err == nil {
		s.locked(s.repeat)
	}
	if errors.Is(err, errNotStored) {
		// The events wait in the outstation. Meanwhile people must still see the plant.
		s.env.Log.Warn("events stay in the outstation", "error", err)
		trace.From(s.ctx).Failed(err)
		return s.readAll(nil)
	}
	return err
}

// readAll is the general interrogation: class 0 after some events, and then the types of point that it has left out.
func (s *station) readAll(events []byte) error {
	s.locked(func() {
		for i := range s.states {
			s.states[i].heard = [2]bool{}
		}
	})
	if _, err := s.request(dnp3.Read, slices.Concat(events, dnp3.All(dnp3.Class(0)))); err != nil {
		return err
	}
	var groups []dnp3.Group
	s.locked(func() {
		for _, i := range s.unheard() {
			groups = append(groups, s.points[i].source.group)
		}
	})
	slices.Sort(groups)
	for _, group := range slices.Compact(groups) {
		if _, err := s.request(dnp3.Read, dnp3.All(group.Any())); err != nil {
			return err
		}
	}
	s.locked(func() {
		for _, i := range s.unheard() {
			s.image.Fault(i, "the outstation sends no "+s.points[i].source.String())
		}
		s.repeat()
	})
	return nil
}
