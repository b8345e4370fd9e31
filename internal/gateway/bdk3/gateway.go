package bdk3

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/trace"
)

// maxCommands is the most commands that wait while one is carried out.
const maxCommands = 16

// mirror keeps a station in step with a site.
type mirror struct {
	*gateway
	station *bdk3.Station

	mu       sync.Mutex
	states   []state // by point index
	criteria map[bdk3.Key]uint8
	round    uint64 // counts the calls of catchUp
}

// state is what the partner was last told of a message.
type state struct {
	time      point.Millis
	followed  uint64 // the round in which follow last changed it
	code      uint8
	valid     bool
	commanded *uint8 // the code that its command asks for
}

// Run implements driver.Gateway.
func (g *gateway) Run(ctx context.Context, _ driver.Env, host driver.Host) error {
	var places []bdk3.Place
	for _, o := range g.offers {
		if o.Kind != 0 && o.Part == "" {
			places = append(places, o.Place)
		}
	}
	m := &mirror{gateway: g, station: bdk3.NewStation(g.habits, places), states: make([]state, len(g.offers)), criteria: map[bdk3.Key]uint8{}}
	var work sync.WaitGroup
	defer work.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	changes := make(chan struct{}, 1)
	defer host.Watch(changes)()
	version := m.catchUp(host, 0)
	// Values shows only the last of several changes, and a partner wants each message.
	defer host.Follow(m.follow)()
	work.Go(func() {
		for {
			select {
			case <-changes:
				version = m.catchUp(host, version)
			case <-ctx.Done():
				return
			}
		}
	})

	commands := make(chan bdk3.Command, maxCommands)
	m.station.OnCommand = func(c bdk3.Command) {
		select {
		case commands <- c:
		default:
			m.refuse(ctx, c, bdk3.Refused, errors.New("too many commands are waiting"))
		}
	}
	work.Go(func() {
		for c := range commands {
			m.command(ctx, host, c)
		}
	})
	defer close(commands)
	return g.endpoint.Serve(ctx, host.Ready, m.station.Converse)
}

func (m *mirror) catchUp(host driver.Host, since uint64) uint64 {
	m.mu.Lock()
	m.round++
	m.mu.Unlock()
	values, version := host.Values(since)
	m.mu.Lock()
	defer m.mu.Unlock()
	var samples []driver.Reading
	for _, v := range values {
		if m.states[v.Index].followed != m.round { // or else follow has overtaken it
			samples = append(samples, driver.Reading{Index: v.Index, Sample: v.Sample})
		}
	}
	m.take(samples, m.round > 1)
	return version
}

// follow takes the samples of messages and criteria, except those that are history only.
func (m *mirror) follow(news driver.News) {
	m.mu.Lock()
	defer m.mu.Unlock()
	var samples []driver.Reading
	latest := point.At(time.Now()).Add(engine.MaxSkew)
	for _, s := range news.Samples {
		if last := &m.states[s.Index]; m.offers[s.Index].Kind.IsMessage() && s.Time > last.time && s.Time <= latest {
			samples, last.followed = append(samples, s), m.round
		}
	}
	m.take(samples, true)
}

func usable(s point.Sample) bool { return s.Good() && s.Time != 0 }

// take passes samples on to the station. Criteria go first, since they belong to the trip that comes with them.
func (m *mirror) take(samples []driver.Reading, tell bool) {
	for _, s := range samples {
		if o := m.offers[s.Index]; o.Part != "" {
			if m.criteria[o.Key] = 0; usable(s.Sample) && s.Value >= 0 && s.Value <= math.MaxUint8 {
				m.criteria[o.Key] = uint8(s.Value)
			}
		}
	}
	for _, s := range samples {
		o, last := m.offers[s.Index], &m.states[s.Index]
		switch last.time = s.Time; {
		case o.blocks:
			m.station.Block(usable(s.Sample) && s.Value == 1)
		case o.Kind == 0 || o.Part != "":
		case o.Kind.IsMessage():
			m.takeState(o, last, s.Sample, tell)
		case usable(s.Sample):
			m.station.Set(o.Key, s.Value)
		default:
			m.station.Set(o.Key, math.NaN())
		}
	}
}

// codeOf returns a point's state as a message has it.
func (o offer) codeOf(value float64) uint8 {
	if o.Kind.IsDouble() {
		return [...]uint8{bdk3.Off, bdk3.On, bdk3.Between, bdk3.Faulty}[int(value)&3]
	}
	return uint8(value) & 1
}

func (o offer) undefined(code uint8) bool {
	return o.Kind.IsDouble() && (code == bdk3.Between || code == bdk3.Faulty)
}

func (m *mirror) takeState(o offer, last *state, s point.Sample, tell bool) {
	before := *last
	if last.valid = usable(s); last.valid {
		last.code = o.codeOf(s.Value)
	}
	event := bdk3.Changed
	switch {
	case !tell || last.valid == before.valid && last.code == before.code:
		m.station.Know(o.Key, last.code, last.valid)
		return
	case !last.valid:
		event = bdk3.FlutterBegins
	case o.undefined(last.code):
		event = bdk3.Undefined
	case before.commanded != nil && *before.commanded == last.code:
		event = bdk3.Commanded
	case !before.valid:
		event = bdk3.FlutterEnds
	case last.code == bdk3.Off && m.criteria[o.Key] != 0:
		event = bdk3.Tripped
	case s.Status.Has(point.Local):
		event = bdk3.Local
	case o.undefined(before.code):
		event = bdk3.Normalised
	}
	if event != bdk3.Undefined {
		last.commanded = nil
	}
	m.tell(o, *last, event, s.Time.Time())
}

func (m *mirror) tell(o offer, s state, event bdk3.Event, at time.Time) {
	message := bdk3.Message{Key: o.Key, State: s.code, Event: event, Stamp: m.clock.Stamp(at)}
	if o.Kind == bdk3.EVM {
		message.Criteria, message.RunTime = m.criteria[o.Key], m.runTime
	}
	switch {
	case o.Kind == bdk3.SEM && !s.valid: // it has no event that could say so
		m.station.Know(o.Key, s.code, false)
		return
	case o.Kind == bdk3.SEM:
		message.Event = 0
	}
	m.station.Tell(message, s.valid)
}

// command carries a command out. Its acknowledgement is gone already, so the point's message tells what came of it.
func (m *mirror) command(ctx context.Context, host driver.Host, c bdk3.Command) {
	index, known := m.commands[c.Key]
	if !known || ctx.Err() != nil {
		m.refuse(ctx, c, bdk3.Refused, errors.New("no point takes it"))
		return
	}
	o, last, value := m.offers[index], &m.states[index], map[bool]float64{false: 0, true: 1}[c.On]
	m.mu.Lock()
	last.commanded = new(o.codeOf(value))
	m.mu.Unlock()
	switch result, err := host.Command(ctx, driver.Command{Index: index, Value: value, Priority: driver.OperatorPriority}); {
	case err != nil:
		m.refuse(ctx, c, bdk3.Refused, err)
	case result.Refusal == record.RefusalLocked:
		m.refuse(ctx, c, bdk3.Interlocked, errors.New(result.Detail))
	case result.Refusal != "" && result.Refusal != record.RefusalAway:
		m.refuse(ctx, c, bdk3.Refused, errors.New(result.Detail))
	case result.Result != record.ResultDone:
		m.refuse(ctx, c, bdk3.ControlFailed, errors.New(result.Detail))
	default:
		m.mu.Lock()
		defer m.mu.Unlock()
		if o.Kind.IsMessage() && last.commanded != nil && last.valid && *last.commanded == last.code { // no change will follow
			last.commanded = nil
			m.tell(o, *last, bdk3.Commanded, time.Now())
		}
	}
}

func (m *mirror) refuse(ctx context.Context, c bdk3.Command, event bdk3.Event, cause error) {
	trace.From(ctx).Failed(fmt.Errorf("%s: %w", c.Key, cause))
	m.mu.Lock()
	defer m.mu.Unlock()
	if index, known := m.commands[c.Key]; known && m.offers[index].Kind.IsMessage() {
		last := &m.states[index]
		last.commanded = nil
		if m.tell(m.offers[index], *last, event, time.Now()); !last.valid { // or the old state would pass for a good one
			m.tell(m.offers[index], *last, bdk3.FlutterBegins, time.Now())
		}
	}
}
