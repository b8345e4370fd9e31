package iec104

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/otfabric/go-iec104/apci"
	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

const protocolName = "IEC 60870-5-104"

// run is what outlasts a connection.
type run struct {
	*device
	ctx    context.Context
	env    driver.Env
	image  *driver.Image
	newest []iec104.Info // each point's last event with a time tag
	listed []bool        // the points that an interrogation has brought, and that the next must bring again
}

// session is one connection.
type session struct {
	*run
	client   iec104.Client
	unstored bool // events were reported since the last flush
	known    bool // the first general interrogation has ended

	asking                                              *question
	nextPoll, nextInterrogation, nextCounters, nextSync time.Time // zero: now
}

// question is an interrogation that is under way. Commands need not wait for it.
type question struct {
	request   *asdu.ASDU
	confirmed bool
	until     time.Time    // moves on with each part of the answer
	heard     map[int]bool // the points of which something has come meanwhile
}

// users counts the running devices that are connected to one address.
type users struct{ atomic.Int32 }

// Close implements io.Closer.
func (*users) Close() error { return nil }

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	presence := &driver.Presence{Sink: sink, Log: env.Log}
	others, release, err := transport.Share(env.Lines, protocolName+" "+d.address.Name, func() (*users, error) { return &users{}, nil })
	if err != nil {
		presence.Lose(err)
		return
	}
	defer release()
	if !env.Trial {
		others.Add(1)
		defer others.Add(-1)
	} else if others.Load() > 0 {
		presence.Lose(errors.New("a running device is connected to this station, and a second connection could push it out"))
		return
	}
	r := &run{device: d, ctx: ctx, env: env, image: driver.NewImage(presence, d.doubles), newest: make([]iec104.Info, len(d.points))}
	r.listed = make([]bool, len(d.points))
	// Each device has a connection of its own, also where several stations are behind one address.
	line := presence.Acquire(ctx, &transport.Lines{}, d.address, protocolName)
	if line == nil {
		return
	}
	defer line.Release()
	for {
		err := line.Hold(ctx, d.timeout, transport.Timing{Character: d.timeout}, func(stream *transport.Stream) error {
			s := &session{run: r}
			s.client = iec104.Client{Stream: stream, Params: asdu.IEC104.In(d.zone), Stored: s.stored}
			defer d.desk.Close()
			return s.talk()
		})
		if ctx.Err() != nil {
			return
		}
		if r.image.Lose(err); !presence.BackOff(ctx) {
			return
		}
	}
}

func (s *session) talk() error {
	if err := s.activate(apci.StartDTAct); err != nil {
		return err
	}
	s.desk.Open()
	for {
		if err := s.step(); err != nil {
			return err
		}
	}
}

// step does the one thing that is most urgent, or listens until something is.
func (s *session) step() error {
	if order := s.desk.Take(); order != nil {
		return s.command(order)
	}
	now := time.Now()
	counts := s.counters > 0 && slices.ContainsFunc(s.points, func(b binding) bool { return b.source.format == iec104.Counter })
	syncs := s.timeSync > 0 && !s.env.Trial
	switch {
	case s.asking != nil && now.After(s.asking.until):
		if !s.asking.confirmed {
			return s.silence("the interrogation")
		}
		s.conclude() // some stations send no termination
	case s.known && !now.Before(s.nextPoll):
		if err := s.activate(apci.TestFRAct); err != nil {
			return err
		}
		s.nextPoll = time.Now().Add(s.poll)
		s.image.Repeat()
		s.image.Report()
	case s.asking != nil:
		return s.listen(s.asking.until)
	case !now.Before(s.nextInterrogation):
		if s.nextInterrogation = now.Add(s.interrogation); s.interrogation == 0 {
			s.nextInterrogation = now.AddDate(100, 0, 0)
		}
		return s.ask(asdu.Interrogation{Qualifier: asdu.QOIStation})
	case syncs && !now.Before(s.nextSync):
		s.nextSync = now.Add(s.timeSync)
		return s.arrange(asdu.ClockSync{Time: iec104.Stamp(now, s.zone)})
	case counts && !now.Before(s.nextCounters):
		s.nextCounters = now.Truncate(s.counters).Add(s.counters)
		if s.freezes && !s.env.Trial {
			if err := s.arrange(asdu.CounterInterrogation{Request: asdu.CounterGeneral, Freeze: asdu.FreezeWithoutReset}); err != nil {
				return err
			}
		}
		return s.ask(asdu.CounterInterrogation{Request: asdu.CounterGeneral})
	case counts && s.nextCounters.Before(s.nextPoll):
		return s.listen(s.nextCounters)
	default:
		return s.listen(s.nextPoll)
	}
	return nil
}

func (s *session) listen(until time.Time) error {
	if s.known && s.nextPoll.Before(until) {
		until = s.nextPoll
	}
	_, err := s.receive(until, s.desk.Wake())
	return err
}

// receive handles at most one frame, and returns an ASDU of our station that is an answer to a command.
func (s *session) receive(until time.Time, wake <-chan struct{}) (*asdu.ASDU, error) {
	a, err := s.client.Receive(s.ctx, s.image.Next(until), wake)
	defer s.image.Report()
	switch {
	case a == nil:
		return nil, err
	case a.CommonAddr != s.station:
		trace.From(s.ctx).Discarded(fmt.Errorf("an ASDU of station %d", a.CommonAddr))
	case a.Type == asdu.M_EI_NA_1:
		s.env.Log.Info("the station has restarted")
		s.nextInterrogation, s.nextCounters, s.nextSync = time.Time{}, time.Time{}, time.Time{}
	case s.asking != nil && a.Type == s.asking.request.Type:
		return nil, s.follow(a)
	case a.Type.InControlDirection():
		return a, nil
	default:
		s.take(a)
	}
	return nil, nil
}

func (s *session) silence(what string) error {
	err := fmt.Errorf("no answer to %s within %s", what, s.timeout)
	trace.From(s.ctx).TimedOut(err)
	return err
}

func (s *session) activate(function apci.UFunction) error {
	began := time.Now()
	err := s.client.Activate(s.ctx, function)
	for until := began.Add(s.timeout); err == nil && s.client.Activating(); {
		if time.Now().After(until) {
			return s.silence(function.String())
		}
		_, err = s.receive(until, nil)
	}
	if err == nil {
		trace.From(s.ctx).Replied(time.Since(began))
	}
	return err
}

func (s *session) send(o asdu.InformationObject) (*asdu.ASDU, error) {
	request := asdu.New(asdu.CauseActivation, s.station, o)
	request.Originator = s.originator
	return request, s.client.Send(s.ctx, request)
}

func (s *session) ask(o asdu.InformationObject) error {
	request, err := s.send(o)
	s.asking = &question{request: request, until: time.Now().Add(s.timeout), heard: map[int]bool{}}
	return err
}

// follow takes the station's word on the question that is under way.
func (s *session) follow(a *asdu.ASDU) error {
	switch refused := refusal(a); {
	case a.First() != s.asking.request.First():
		// the termination of a freeze
	case refused != nil && a.Type == asdu.C_IC_NA_1:
		return fmt.Errorf("station %d refuses the general interrogation: %w", s.station, refused)
	case refused != nil:
		trace.From(s.ctx).Failed(fmt.Errorf("the station refuses the counter interrogation: %w", refused))
		s.conclude()
	case a.Cause == asdu.CauseActivationTerm:
		s.conclude()
	default:
		s.asking.confirmed, s.asking.until = true, time.Now().Add(s.timeout)
	}
	return nil
}

// conclude ends an interrogation, and faults the points that it should have brought. Counters have their own.
func (s *session) conclude() {
	general := s.asking.request.Type == asdu.C_IC_NA_1
	for i, p := range s.points {
		if (p.source.format != iec104.Counter) == general && (!s.image.Known(i) || s.listed[i] && !s.asking.heard[i]) {
			s.listed[i] = false
			s.image.Fault(i, "the station sends no "+p.source.String())
		}
	}
	s.asking, s.known = nil, true
	s.image.Report()
}
